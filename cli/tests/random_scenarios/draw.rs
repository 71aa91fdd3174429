//! A random scenario, as text. Any value that the reader takes may come up, the ends of its range most of all.

use jink_core::{
    Airframe, BallSettings, CatchSettings, CloudSettings, FlightSettings, HeadSettings, Setting,
    Settings, TrackerSettings, methods,
};
use jink_sim::{CameraSettings, SensorSettings};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

struct Draw {
    random: Xoshiro256PlusPlus,
    start: [f64; 3],
    /// The chance that a setting is not its default.
    wildness: f64,
    text: String,
}

pub fn scenario(seed: u64) -> String {
    let random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut draw = Draw { random, start: [0.0; 3], wildness: 0.0, text: String::new() };
    draw.wildness = draw.pick(&[0.0, 0.03, 0.1, 0.4]);
    let [east, north] = draw.pick(&[[0.0, 0.0], [0.0, 0.0], [-40.0, 7.0], [5e5, 5.4e6]]);
    draw.start = [east, north, draw.pick(&[0.25, 1.2, 1.5, 1.5, 3.0, 200.0])];
    let sensing = if draw.chance(0.05) { "camera" } else { draw.pick(&["states", "positions"]) };
    let duration = draw.between(0.5, if sensing == "camera" { 1.5 } else { 3.0 });
    let (wind, error) = (draw.pick(&[0.0, 0.0, 5.0, 40.0]), draw.pick(&[0.0, 0.0, 0.5]));
    draw.put("format", 1);
    draw.put("seed", seed);
    draw.put("duration", duration);
    draw.vector("wind", wind);
    draw.number("thrust_error", -error, error);
    draw.mission(sensing);
    for _ in 0..draw.pick(&[0, 0, 1, 3, 12]) {
        draw.obstacle();
    }
    for _ in 0..draw.pick(&[0, 1, 1, 2, 6, 40]) {
        draw.ball(duration);
    }
    for _ in 0..draw.pick(&[0, 0, 1, 3, 25]) {
        draw.walker();
    }
    draw.text
}

impl Draw {
    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.random.random_range(0..options.len())]
    }

    fn chance(&mut self, share: f64) -> bool {
        self.random.random_bool(share)
    }

    fn between(&mut self, low: f64, high: f64) -> f64 {
        self.random.random_range(low..=high)
    }

    /// Now and then exactly at the start or straight above it, where a direction is undefined.
    fn place(&mut self) -> [f64; 3] {
        let [reach, rise] = self.pick(&[
            [0.0, 0.0],
            [0.0, 4.0],
            [1.0, 1.0],
            [6.0, 1.0],
            [6.0, 1.0],
            [9.0, 3.0],
            [500.0, 20.0],
        ]);
        let spans = [reach, reach, rise];
        std::array::from_fn(|axis| self.start[axis] + self.between(-spans[axis], spans[axis]))
    }

    /// Mostly clear of the start, or the flight would end at once.
    fn ground(&mut self) -> [f64; 2] {
        let (distance, bearing) = (self.between(0.5, 7.0), self.between(0.0, 6.3));
        let (north, east) = libm::sincos(bearing);
        [self.start[0] + distance * east, self.start[1] + distance * north]
    }

    fn table(&mut self, name: &str) {
        self.text += &format!("[{name}]\n");
    }

    fn put(&mut self, key: &str, value: impl std::fmt::Debug) {
        self.text += &format!("{key} = {value:?}\n");
    }

    fn word(&mut self, key: &str, options: &[&str]) {
        let word = self.pick(options);
        self.put(key, word);
    }

    fn number(&mut self, key: &str, low: f64, high: f64) {
        let number = self.between(low, high);
        self.put(key, number);
    }

    fn vector(&mut self, key: &str, most: f64) {
        let vector = [(); 3].map(|()| self.between(-most, most));
        self.put(key, vector);
    }

    fn point(&mut self, key: &str) {
        let place = self.place();
        self.put(key, place);
    }

    fn settings(&mut self, all: &[Setting]) {
        for &Setting { key, default, min, max, whole, .. } in all {
            if self.chance(self.wildness) {
                let (any, near) = (self.between(min, max), default * self.between(0.3, 3.0));
                let value = self.pick(&[min, max, any, near.clamp(min, max)]);
                self.put(key, if whole { value.round() } else { value });
            }
        }
    }

    fn mission(&mut self, sensing: &str) {
        self.table("vehicle");
        self.word("preset", Airframe::PRESETS);
        self.put("position", self.start);
        self.number("heading", -360.0, 360.0);
        self.settings(Airframe::ALL);

        let kind = self.pick(&["hover", "goto", "goto", "catch", "follow"]);
        self.table("task");
        self.put("kind", kind);
        if kind == "goto" {
            let goals: Vec<_> = (0..self.pick(&[1, 1, 4])).map(|_| self.place()).collect();
            self.put("goals", goals);
        }
        if ["hover", "goto"].contains(&kind) && self.chance(0.2) {
            self.table("[redirect]");
            self.number("at", 0.0, 2.0);
            self.point("goal");
        }

        self.table("pilot");
        self.put("sensing", sensing);
        self.word("detector", &["colour", "cloud"]);
        if self.chance(0.3) {
            self.word("gaze", &["fixed", "forward", "body", "head"]);
            let predictors = jink_core::Predictor::NAMED.iter().map(|named| named.0);
            self.word("predictor", &predictors.collect::<Vec<_>>());
        }
        self.settings(FlightSettings::ALL);
        let shared = [
            ("tracker", TrackerSettings::ALL),
            ("balls", BallSettings::ALL),
            ("cloud", CloudSettings::ALL),
            ("head", HeadSettings::ALL),
            ("catch", CatchSettings::ALL),
        ];
        for (name, all) in
            methods().iter().map(|method| (method.name, method.settings)).chain(shared)
        {
            self.table(&format!("pilot.{name}"));
            self.settings(all);
        }
        self.table("sensor");
        self.settings(SensorSettings::ALL);
        // A small image keeps the run short.
        self.table("camera");
        self.number("width", 128.0, 128.0);
        self.number("height", 72.0, 72.0);
        let is_free = |setting: &&Setting| !["width", "height"].contains(&setting.key);
        self.settings(&CameraSettings::ALL.iter().filter(is_free).copied().collect::<Vec<_>>());
    }

    fn obstacle(&mut self) {
        let ([x, y], shape) =
            (self.ground(), self.pick(&["cylinder", "cylinder", "box", "forest"]));
        self.table("[obstacle]");
        self.put("shape", shape);
        self.put("position", [x, y, 0.0]);
        match shape {
            "box" => {
                let size = [(); 3].map(|()| self.pick(&[0.001, 0.3, 1.0, 4.0, 8.0]));
                self.put("size", size);
                self.number("heading", -360.0, 360.0);
            }
            "forest" => {
                self.put("size", [15, 15]);
                self.number("density", 0.0, 0.2);
            }
            _ => self.number("radius", 0.001, 1.0),
        }
    }

    fn ball(&mut self, duration: f64) {
        self.table("[ball]");
        self.word("kind", &["tennis", "tennis", "table-tennis"]);
        self.number("at", 0.0, duration * 0.7);
        let ([x, y], fastest) = (self.ground(), self.pick(&[4.0, 12.0, 12.0, 100.0]));
        if self.chance(0.1) {
            let path = [self.place(), self.place()];
            return self.put("path", path);
        }
        let from = if self.chance(0.1) { self.place() } else { [x, y, self.start[2]] };
        self.put("position", from);
        match self.pick(&["aim", "aim", "target", "velocity"]) {
            "velocity" => return self.vector("velocity", fastest),
            "target" => self.point("target"),
            _ => self.word("aim", &["lead", "position"]),
        }
        self.number("speed", 0.5, fastest);
    }

    fn walker(&mut self) {
        let path: Vec<_> = (0..self.pick(&[1, 2, 2, 4])).map(|_| self.ground()).collect();
        self.table("[walker]");
        self.put("path", path);
        self.number("at", -2.0, 1.0);
        let fastest = self.pick(&[0.0, 3.0, 3.0, 20.0]);
        self.number("speed", 0.0, fastest);
        let habit = self.pick(&["repeat", "repeat", "repeat", "evade"]);
        let has_it = self.chance(0.5);
        self.put(habit, has_it);
    }
}
