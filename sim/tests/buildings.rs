//! Meshes and rooms in scenario files, and flights among them.

use jink_core::Vec3;
use jink_sim::outline::Outline;
use jink_sim::{FileError, FileSource, Outcome, Scenario, Simulation};

/// A sheet that is 8 m wide and 4 m high, at x = 6.
const WALL: &str = "ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z
element face 1\nproperty list uchar int vertex_indices\nend_header\n6 -4 0\n6 4 0\n6 4 4\n6 -4 4\n4 0 1 2 3\n";

/// One triangle, whose buffer is in a file beside it.
const GLTF: &str = r#"{ "asset": { "version": "2.0" }, "nodes": [{ "mesh": 0 }],
    "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 } }] }], "buffers": [{ "uri": "a.bin" }],
    "accessors": [{ "bufferView": 0, "componentType": 5121, "count": 3, "type": "VEC3" }],
    "bufferViews": [{ "buffer": 0, "byteLength": 9 }] }"#;

struct Folder(Vec<(String, String)>);

impl FileSource for Folder {
    fn read(&self, path: &str, _: u64) -> Result<Vec<u8>, FileError> {
        let file = self.0.iter().find(|file| file.0 == path).ok_or(FileError::NotFound)?;
        Ok(file.1.clone().into())
    }
}

fn parse(rest: &str) -> Result<Scenario, String> {
    let files = [
        ("wall.ply", WALL),
        ("points.pcd", "FIELDS x y z\nPOINTS 1\nDATA ascii\n3 0 1\n"),
        ("bad.obj", "v 0 0 0\nf 1 2 3"),
        ("far.obj", "v 0 0 1e11\nv 1 0 0\nv 0 1 0\nf 1 2 3"),
        ("site/a.gltf", GLTF),
        ("site/a.bin", "\x64\0\0\x64\x32\0\x64\0\x19"),
    ];
    let folder = Folder(files.map(|(name, text)| (name.into(), text.into())).into());
    Scenario::parse(&format!("format = 1\n{rest}"), &folder).map_err(|error| error.to_string())
}

#[test]
fn the_vehicle_goes_round_a_cloud_that_has_faces() {
    let scenario =
        parse("task.goal = [12, 0, 1.5]\n[[obstacle]]\nshape = 'cloud'\nfile = 'wall.ply'");
    let (mut simulation, mut least) = (Simulation::new(&scenario.unwrap()).unwrap(), f64::INFINITY);
    while !simulation.is_over() {
        simulation.step();
        let at = simulation.bodies().next().unwrap().position;
        least = least
            .min(Vec3::new(at.x - 6.0, (at.y.abs() - 4.0).max(0.0), (at.z - 4.0).max(0.0)).norm());
    }
    assert!(simulation.run().outcome == Outcome::Success && least > 0.2, "{least}");
}

#[test]
fn touching_the_middle_of_a_face_is_a_collision() {
    // The wind is more than the vehicle can hold against.
    let text = "wind = [40, 0, 0]\nvehicle = { position = [5.5, 1, 2], max_tilt = 10 }\n[[obstacle]]\nfile = 'wall.ply'";
    let mut simulation = Simulation::new(&parse(text).unwrap()).unwrap();
    while !simulation.is_over() {
        simulation.step();
    }
    let position = simulation.bodies().next().unwrap().position;
    assert!((position.x - 5.8).abs() < 0.03, "{position}");
    assert_eq!(simulation.run().outcome, Outcome::Collision);
}

#[test]
fn a_mesh_is_scaled_set_upright_turned_and_then_moved() {
    let text =
        "[[obstacle]]\nfile = 'site/a.gltf'\nunits = 'cm'\nheading = 90\nposition = [5, 0, 1]";
    let simulation = Simulation::new(&parse(text).unwrap()).unwrap();
    let vertices = simulation.scenery().meshes().next().unwrap().vertices();
    for (vertex, wanted) in
        vertices.iter().zip([[5.0, 1.0, 1.0], [5.0, 1.0, 1.5], [5.25, 1.0, 1.0]])
    {
        assert!((vertex - Vec3::from(wanted)).norm() < 1e-12, "{vertex}");
    }
}

#[test]
fn meshes_and_rooms_are_written_and_read_back_as_they_were() {
    let scenario = parse(
        "[[obstacle]]\nfile = 'wall.ply'\nheading = 17\n[[obstacle]]\nfile = 'site/a.gltf'\nunits = 'cm'
        [[obstacle]]\nshape = 'room'\nheading = 10\nroof = false\nthickness = 0.3
        door = [{ side = 'west' }, { side = 'north', offset = 1, width = 2 }]
        [[obstacle.window]]\nside = 'south'\nsill = 0.4",
    )
    .unwrap();
    let (text, files) = scenario.to_toml();
    assert_eq!(Scenario::parse(&text, &Folder(files)), Ok(scenario));
}

#[test]
fn what_is_wrong_with_a_mesh_or_a_room_is_said_with_its_place() {
    for (keys, message) in [
        ("file = 'bad.obj'", "line 3, column 8: bad.obj: line 2: this face names vertex 2"),
        ("file = 'far.obj'", "far.obj: this mesh reaches over 100,000 km"),
        ("shape = 'mesh'", "a mesh needs `file`"),
        ("shape = 'mesh'\nfile = 'points.pcd'", "points.pcd: this file has points but no faces"),
        ("file = 'wall.ply'\nposition = [-5.9, 0, 0]", "the vehicle starts inside this obstacle"),
        ("shape = 'room'\nposition = [3, 0, 0]", "the vehicle starts inside this obstacle"),
        ("shape = 'room'\nthickness = 6", "line 4, column 13: walls that are 6 m thick fill"),
        ("shape = 'room'\ndoor = [{ width = 1 }]", "line 4, column 9: a door needs `side`"),
    ] {
        let error = parse(&format!("[[obstacle]]\n{keys}")).unwrap_err();
        assert!(error.contains(message), "{error}");
    }
    for (keys, message) in [
        ("shape = 'room'\nwindow = [{ side = 'east', offset = 2.5 }]", "this window does not fit"),
        ("file = 'wall.ply'\nposition = [90, 0, 0]", "this mesh is far from the flight"),
        ("file = 'wall.ply'\n[task]\ngoal = [6, 1, 2]", "the goal is inside this obstacle"),
    ] {
        let scenario = parse(&format!("[[obstacle]]\n{keys}")).unwrap();
        assert!(scenario.warnings()[0].message.contains(message), "{keys}");
    }
}

#[test]
fn a_survey_is_recentred_on_the_ground_at_its_middle() {
    // A slope, with a tree's crown over its middle.
    let points =
        "500000 5000000 90\n500040 5000020 110\n500020 5000010 118\n500021 5000010.1 100\n";
    let header = "FIELDS x y z\nSIZE 8 8 8\nTYPE F F F\nWIDTH 4\nHEIGHT 1\nDATA ascii\n";
    let folder = Folder(vec![("site.pcd".into(), [header, points].concat())]);
    let warning = |keys: &str| {
        let text =
            format!("format = 1\ntask.goal = [0, 5, 18]\n[[obstacle]]\nfile = 'site.pcd'\n{keys}");
        Scenario::parse(&text, &folder).unwrap().warnings().first().map(ToString::to_string)
    };
    assert!(warning("").unwrap().contains("`recentre = true`"));
    assert_eq!(warning("recentre = true"), None);
    let on_the_crown = warning("recentre = true\nheading = 90\nposition = [0, 5, 0]");
    assert!(on_the_crown.unwrap().contains("the goal is inside this obstacle"));
}

#[test]
fn words_may_be_in_any_letter_case() {
    let text = |case: fn(&str) -> String| {
        let keys = [
            ("vehicle.preset", "px4-default"),
            ("task.kind", "goto"),
            ("pilot.method", "minco"),
            ("pilot.sensing", "camera"),
            ("pilot.detector", "colour"),
            ("camera.preset", "d455"),
        ];
        let lines = keys.map(|(key, word)| format!("{key} = '{}'\n", case(word))).concat();
        let [shape, kind, aim] = ["mesh", "table-tennis", "lead"].map(case);
        format!(
            "format = 1\n{lines}obstacle = [{{ shape = '{shape}', file = 'Wall.ply' }}]
            ball = [{{ kind = '{kind}', aim = '{aim}' }}]"
        )
    };
    let folder = Folder(vec![("Wall.ply".into(), WALL.into())]);
    let read = |text: String| {
        let outline = serde_json::to_value(Outline::read(&text, &folder).unwrap()).unwrap();
        (Scenario::parse(&text, &folder).unwrap(), outline)
    };
    assert_eq!(read(text(str::to_uppercase)), read(text(str::to_lowercase)));
}

#[test]
fn the_example_of_rooms_has_a_way_through_its_doors() {
    let text = include_str!("../../examples/rooms.toml").replace("\"camera\"", "\"states\"");
    let scenario = Scenario::parse(&text, &Folder(Vec::new())).unwrap();
    assert_eq!(Simulation::new(&scenario).unwrap().run().outcome, Outcome::Success);
}
