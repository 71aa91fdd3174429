//! Generates one floor of a building: a grid of rooms under a roof, joined by doors as a maze is.

use crate::random::Random;
use crate::world::Solid;

/// The thickness of a wall or a roof, m.
pub(super) const WALL: f64 = 0.2;
const DOOR_HEIGHT: f64 = 2.1;
/// The chance of a door that the maze does not need.
const SPARE_DOOR: f64 = 0.25;

/// The box between two corners.
pub(super) fn block(low: [f64; 3], high: [f64; 3]) -> Solid {
    Solid::Box {
        position: [0, 1, 2].map(|axis| (low[axis] + high[axis]) / 2.0),
        size: [0, 1, 2].map(|axis| high[axis] - low[axis]),
        heading: 0.0,
    }
}

/// Adds a wall across `axis` at `place`, which runs over `span` of the other axis. A `door` is where it begins, its
/// width and its height.
pub(super) fn wall(
    axis: usize,
    place: f64,
    span: [f64; 2],
    height: f64,
    door: Option<[f64; 3]>,
    solids: &mut Vec<Solid>,
) {
    let mut add = |[from, to]: [f64; 2], bottom: f64| {
        let (mut low, mut high) = ([from, from, bottom], [to, to, height]);
        (low[axis], high[axis]) = (place - WALL / 2.0, place + WALL / 2.0);
        solids.push(block(low, high));
    };
    let [first, last] = [span[0] - WALL / 2.0, span[1] + WALL / 2.0];
    match door {
        None => add([first, last], 0.0),
        Some([from, width, top]) => {
            add([first, from], 0.0);
            add([from, from + width], top);
            add([from + width, last], 0.0);
        }
    }
}

pub(super) struct FloorPlan {
    pub solids: Vec<Solid>,
    /// Where the walls stand along each axis, m.
    lines: [Vec<f64>; 2],
}

impl FloorPlan {
    /// With this many rooms along each axis, 4 to 6 m a side. Every room can be reached, unless the last `is_sealed`.
    pub fn random(shape: [usize; 2], is_sealed: bool, random: &mut Random) -> Self {
        let lines = shape.map(|rooms| {
            let mut place = 0.0;
            let further: Vec<f64> = (0..rooms)
                .map(|_| {
                    place += random.between(4.0, 6.0);
                    place
                })
                .collect();
            [vec![0.0], further].concat()
        });
        let height = random.between(2.5, 3.0);
        let mut solids = vec![block(
            [-WALL / 2.0, -WALL / 2.0, height],
            [lines[0][shape[0]] + WALL / 2.0, lines[1][shape[1]] + WALL / 2.0, height + WALL],
        )];

        // Each inner wall, as its axis and the room beyond it. Kruskal's method opens them in a random order.
        let rooms = || (0..shape[1]).flat_map(|row| (0..shape[0]).map(move |column| [column, row]));
        let inner = rooms().flat_map(|room| {
            (0..2).filter(move |&axis| room[axis] > 0).map(move |axis| (axis, room))
        });
        let mut inner: Vec<_> = inner.map(|wall| (random.between(0.0, 1.0), wall)).collect();
        inner.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut regions: Vec<usize> = (0..shape[0] * shape[1]).collect();
        for (_, (axis, room)) in inner {
            let number = room[1] * shape[0] + room[0];
            let [own, other] = [number, number - [1, shape[0]][axis]].map(|room| regions[room]);
            let is_open = (own != other || random.chance(SPARE_DOOR))
                && !(is_sealed && number + 1 == regions.len());
            let span = [0, 1].map(|end| lines[1 - axis][room[1 - axis] + end]);
            let width = random.between(1.2, 1.6);
            let door = is_open.then(|| {
                [random.between(span[0] + 0.3, span[1] - 0.3 - width), width, DOOR_HEIGHT]
            });
            wall(axis, lines[axis][room[axis]], span, height, door, &mut solids);
            regions
                .iter_mut()
                .filter(|region| is_open && **region == own)
                .for_each(|region| *region = other);
        }
        for axis in 0..2 {
            for place in [0.0, lines[axis][shape[axis]]] {
                wall(
                    axis,
                    place,
                    [0.0, lines[1 - axis][shape[1 - axis]]],
                    height,
                    None,
                    &mut solids,
                );
            }
        }

        // A table in the middle of the first and the last room, and a table or a pillar in each of the others.
        for (number, room) in rooms().enumerate() {
            let [x, y] = [0, 1].map(|axis| {
                (lines[axis][room[axis]] + lines[axis][room[axis] + 1]) / 2.0
                    + random.between(-0.3, 0.3)
            });
            let is_table = random.chance(0.5) || number == 0 || number + 1 == regions.len();
            solids.push(match is_table {
                true => block([x - 0.7, y - 0.4, 0.0], [x + 0.7, y + 0.4, 0.75]),
                false => Solid::Cylinder {
                    position: [x, y, 0.0],
                    radius: random.between(0.1, 0.25),
                    height,
                },
            });
        }
        Self { solids, lines }
    }

    /// A place in the first room and one in the last, each near the outer corner, m.
    pub fn ends(&self) -> [[f64; 2]; 2] {
        [[1.2, 1.5], [0, 1].map(|axis| self.lines[axis][self.lines[axis].len() - 1] - 1.3)]
    }
}
