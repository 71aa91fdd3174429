//! A scenario as text that reads back to the bit, so that a trial of a suite can be opened and edited.

use super::read::FORMAT;
use super::{Obstacle, Scenario};
use crate::errors::ErrorSettings;
use crate::world::{
    Aim, BallKind, Gait, Launch, Opening, Origin, Room, Side, Solid, Throw, Walker,
};
use jink_core::Vec3;
use jink_formats::config::{write_string, write_table};
use std::fmt::{self, Formatter};

impl Scenario {
    /// Its TOML, and the name and text of each recording, cloud and mesh that this names.
    pub fn to_toml(&self) -> (String, Vec<(String, String)>) {
        let balls =
            self.throws.iter().enumerate().filter_map(|(number, throw)| match &throw.launch {
                Launch::Recorded { recording, .. } => {
                    Some((format!("ball{number}.csv"), recording.csv()))
                }
                _ => None,
            });
        let walkers =
            self.walkers.iter().enumerate().filter_map(|(number, walker)| match &walker.gait {
                Gait::Recorded(recording) => Some((format!("walker{number}.csv"), recording.csv())),
                Gait::Path { .. } => None,
            });
        let clouds =
            self.obstacles.iter().enumerate().filter_map(|(number, obstacle)| match obstacle {
                Obstacle::Cloud(points) => Some((format!("cloud{number}.ply"), ply(points, &[]))),
                Obstacle::Mesh(surface) => {
                    let mesh = surface.mesh();
                    Some((format!("mesh{number}.ply"), ply(mesh.vertices(), mesh.triangles())))
                }
                _ => None,
            });
        (
            format!("{:#}", fmt::from_fn(|f| self.write(f))),
            balls.chain(walkers).chain(clouds).collect(),
        )
    }

    fn write(&self, f: &mut Formatter) -> fmt::Result {
        writeln!(f, "format = {FORMAT}")?;
        write_string(f, "name", &self.name)?;
        if !self.description.is_empty() {
            write_string(f, "description", &self.description)?;
        }
        writeln!(
            f,
            "seed = {}\nduration = {:?}\nwind = {}",
            self.seed,
            self.duration,
            list(self.wind)
        )?;
        writeln!(
            f,
            "thrust_error = {:?}\nends_at_bounce = {}",
            self.thrust_error, self.ends_at_bounce
        )?;
        write!(f, "{:#}", self.mission().sensed_by(self.sensing_name()))?;
        write_table(f, "sensor", &self.sensor)?;
        let name = if self.other_cameras.is_empty() { "camera" } else { "[camera]" };
        self.cameras().try_for_each(|camera| write_table(f, name, camera))?;
        self.lidar.iter().try_for_each(|lidar| write_table(f, "lidar", lidar))?;
        if self.errors != ErrorSettings::default() {
            write_table(f, "errors", &self.errors)?;
        }
        self.obstacles.iter().enumerate().try_for_each(|(number, own)| obstacle(f, number, own))?;
        self.throws.iter().enumerate().try_for_each(|(number, throw)| ball(f, number, throw))?;
        self.walkers.iter().enumerate().try_for_each(|(number, own)| walker(f, number, own))?;
        self.redirects.iter().try_for_each(|&(at, goal)| {
            writeln!(f, "\n[[redirect]]\nat = {at:?}\ngoal = {}", list(goal))
        })
    }
}

fn list(vector: Vec3) -> String {
    format!("{:?}", vector.as_slice())
}

fn path(points: &[Vec3], axes: usize) -> String {
    format!("{:?}", points.iter().map(|point| &point.as_slice()[..axes]).collect::<Vec<_>>())
}

fn ply(points: &[Vec3], triangles: &[[u32; 3]]) -> String {
    let properties = "property double x\nproperty double y\nproperty double z";
    let faces = match triangles.len() {
        0 => String::new(),
        count => format!("element face {count}\nproperty list uchar uint vertex_indices\n"),
    };
    let header = format!(
        "ply\nformat ascii 1.0\nelement vertex {}\n{properties}\n{faces}end_header\n",
        points.len()
    );
    let text =
        points.iter().fold(header, |text, at| text + &format!("{} {} {}\n", at.x, at.y, at.z));
    triangles.iter().fold(text, |text, [a, b, c]| text + &format!("3 {a} {b} {c}\n"))
}

fn obstacle(f: &mut Formatter, number: usize, obstacle: &Obstacle) -> fmt::Result {
    writeln!(f, "\n[[obstacle]]")?;
    match *obstacle {
        Obstacle::Solid(Solid::Cylinder { position, radius, height }) => {
            writeln!(f, "position = {position:?}\nradius = {radius:?}\nheight = {height:?}")
        }
        Obstacle::Solid(Solid::Box { position, size, heading }) => {
            writeln!(f, "position = {position:?}\nsize = {size:?}\nheading = {heading:?}")
        }
        Obstacle::Forest(forest) => {
            writeln!(
                f,
                "shape = \"forest\"\nposition = {}\nsize = {:?}",
                list(forest.centre),
                forest.size
            )?;
            writeln!(
                f,
                "density = {:?}\nradius = {:?}\nheight = {:?}",
                forest.density, forest.radius, forest.height
            )?;
            forest.seed.map_or(Ok(()), |seed| writeln!(f, "seed = {seed}"))
        }
        Obstacle::Cloud(_) => writeln!(f, "file = \"cloud{number}.ply\""),
        Obstacle::Mesh(_) => {
            writeln!(f, "shape = \"mesh\"\nfile = \"mesh{number}.ply\"\nunits = \"m\"\nup = \"z\"")
        }
        Obstacle::Room(ref own) => room(f, own),
    }
}

fn room(f: &mut Formatter, room: &Room) -> fmt::Result {
    let Room { position, size, heading, thickness, has_roof, doors, windows } = room;
    writeln!(f, "shape = \"room\"\nposition = {position:?}\nsize = {size:?}")?;
    writeln!(f, "heading = {heading:?}\nthickness = {thickness:?}\nroof = {has_roof}")?;
    for (key, openings) in [("door", doors), ("window", windows)] {
        for &Opening { side, offset, width, height, sill } in openings {
            writeln!(f, "\n[[obstacle.{key}]]\nside = \"{}\"", Side::NAMED[side as usize].0)?;
            writeln!(
                f,
                "offset = {offset:?}\nwidth = {width:?}\nheight = {height:?}\nsill = {sill:?}"
            )?;
        }
    }
    Ok(())
}

fn ball(f: &mut Formatter, number: usize, throw: &Throw) -> fmt::Result {
    let origin = |from| match from {
        Origin::World(position) => format!("position = {}", list(position)),
        Origin::Offset(offset) => format!("offset = {}", list(offset)),
        Origin::Ahead(offset) => format!("offset = {}\nfrom_nose = true", list(offset)),
    };
    let aimed = |aim| format!("aim = \"{}\"", Aim::name(aim));
    writeln!(
        f,
        "\n[[ball]]\nkind = \"{}\"\nat = {:?}",
        BallKind::NAMED[throw.kind as usize].0,
        throw.at
    )?;
    match throw.launch {
        Launch::Velocity { from, velocity } => {
            writeln!(f, "{}\nvelocity = {}", origin(from), list(velocity))
        }
        Launch::Aimed { from, aim, speed } => {
            writeln!(f, "{}\n{}\nspeed = {speed:?}", origin(from), aimed(aim))
        }
        Launch::Towards { from, point, speed } => {
            writeln!(f, "{}\ntarget = {}\nspeed = {speed:?}", origin(from), list(point))
        }
        Launch::Recorded { aim, .. } => {
            writeln!(f, "recording = \"ball{number}.csv\"\n{}", aim.map(aimed).unwrap_or_default())
        }
        Launch::Carried { ref points, speed } => {
            writeln!(f, "path = {}\nspeed = {speed:?}", path(points, 3))
        }
    }
}

fn walker(f: &mut Formatter, number: usize, walker: &Walker) -> fmt::Result {
    let kind = walker.kind_name();
    writeln!(f, "\n[[walker]]\nkind = \"{kind}\"\nat = {:?}", walker.at)?;
    let Gait::Path { points, speed, repeat } = &walker.gait else {
        return writeln!(f, "recording = \"walker{number}.csv\"");
    };
    writeln!(f, "path = {}\nspeed = {speed:?}", path(points, 2))?;
    writeln!(f, "repeat = {repeat}\nevade = {}", walker.evades)?;
    walker.steers.iter().try_for_each(|(at, [_, to])| {
        writeln!(f, "\n[[walker.steer]]\nat = {at:?}\nto = [{:?}, {:?}]", to.x, to.y)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::files::Files;
    use crate::suites::{Crowd, Suite};
    use crate::world::Recording;

    struct Written(Vec<(String, String)>);

    impl Files for Written {
        fn cloud(&self, _: &str) -> Result<Vec<Vec3>, String> {
            Err("no suite has a cloud".into())
        }

        fn recording(&self, path: &str) -> Result<Vec<(f64, Vec3)>, String> {
            let (_, text) = self.0.iter().find(|file| file.0 == path).ok_or("missing")?;
            let row = |line: &str| {
                let numbers: Vec<f64> = line.split(',').map(|part| part.parse().unwrap()).collect();
                (numbers[0], Vec3::from_row_slice(&numbers[1..]))
            };
            Ok(text.lines().skip(1).map(row).collect())
        }
    }

    #[test]
    fn a_trial_of_every_cell_reads_back_as_it_was() {
        let stroll = [(3.0, Vec3::new(0.1, 0.2, 1.0)), (9.7, Vec3::new(7.0, 1.0 / 3.0, 1.5))];
        let throws = || vec![(BallKind::TableTennis, Recording::new(&stroll).unwrap())];
        let suites = Suite::NAMES
            .iter()
            .flat_map(|name| [Suite::named(name, vec![]), Suite::named(name, throws())]);
        let crowd = Suite::of_crowds(vec![Crowd::new("one", &[stroll.into()]).unwrap()]);
        for suite in suites.flatten().chain([crowd]) {
            for trial in suite.cells().iter().map(|cell| cell.scenario("jink", 0, 1)) {
                let (text, files) = trial.to_toml();
                let mut read = Scenario::parse(&text, &Written(files)).expect(&text);
                read.warnings.clear();
                assert_eq!(read, trial, "{text}");
            }
        }
    }
}
