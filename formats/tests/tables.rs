//! Recordings and queries, as people save them.

mod damage;

use jink_core::Vec3;
use jink_formats::{read_queries, read_recording, read_recording_in};

const PLAIN: &str = "t,x,y,z\n0,1.5,2,3\n0.25,-4,5,6.5\n";

#[test]
fn every_spelling_gives_the_same_recording() {
    let expected = vec![(0.0, Vec3::new(1.5, 2.0, 3.0)), (0.25, Vec3::new(-4.0, 5.0, 6.5))];
    let utf16 = |order: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{PLAIN}").encode_utf16().flat_map(order).collect()
    };
    let mut files: Vec<Vec<u8>> = vec![utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)];
    files.extend(
        [
            PLAIN,
            "\u{feff}t,x,y,z\r\n0,1.5,2,3\r\n\r\n0.25,-4,5,6.5\r\n,,,\r\n",
            "t;x;y;z\r0;1,5;2;3\r0,25;-4;5;6,5",
            "Throw 7\n\n\"Z (m)\"\tnote\t Time [s] \tX\tY\n3\ta\t0\t1.5\t2\n6.5\tb\t2.5e-1\t-4\t5\n",
            "0,1.5,2,3\n0.25,-4,5,6.5\n",
            "Throw 3: frame, time, x, y, z\nt,x,y,z\n\ns,mm,m,m\n0,1500,2,3\n0.25,-4000,5,6.5\n",
            "t x y z\ns mm m m\n0 1500 2 3\n0.25 -4000 5 6.5\n",
            "t (s) x (mm) y z [m]\n0 1500 2 3\n0.25 -4000 5 6.5\n",
            "t,x,y,z,note\n0,1.5,2,3,\"two\nlines\"\n0.25,-4,5,6.5,\n",
            "t [ms],x_mm,Y (cm),z/m\n0,1500,200,3\n250,-4000,500,6.5\n",
            "t,x,y,z\nms,(mm),m,-\n0,1500,2,3\n250,-4000,5,6.5\n",
            "t,x,y,z\n-,-,-,-\n0,1.5,2,3\n0.25,-4,5,6.5\n",
            "t x y z\n[-] [-] [-] [-]\n0 1.5 2 3\n0.25 -4 5 6.5\n",
            "t;x;y;z\nMilliseconds;millimeter;Metres;m\n-;-;-;-\n0;1500;2;3\n250;-4000;5;6.5\n",
            "# t x y z\n# msec mm m m\n0 1500 2 3\n250 -4000 5 6.5\n",
            "Columns t x y z follow\n# timestamp  pos_x  pos_y  pos_z\n 0  1.5  2  3\n0.25 -4 5 6,5\n",
            "t,x,y,z\n0,\"1,5\",2,3\n\"0,250\",\u{2212}4,5,\"6,50\"\n",
            "t,x,y,z\n0,1.5,2,3\n0,9,9,9\n0.1,NaN,NaN,NaN\n0.2,,,\n0.25,-4,5,6.5\n",
        ]
        .map(Vec::from),
    );
    for file in files {
        assert_eq!(
            read_recording(&file).as_ref(),
            Ok(&expected),
            "{}",
            String::from_utf8_lossy(&file)
        );
    }
}

#[test]
fn a_bad_recording_is_refused_with_its_line_and_cause() {
    for (file, message) in [
        ("", "the file is empty; expected the columns `t,x,y,z`"),
        ("t,x,y,z\n", "there are no rows below the header"),
        ("a,b\n1,2\n", "line 1: expected the columns `t,x,y,z`, found `a,b`"),
        ("t,x,y,z\n0,1,2,3\n\n\n1,1,two,3\n", "line 5: `y` is `two`, not a number"),
        ("t,x,y,z\n# a, note\n#N/A,1,2,3\n", "line 3: `t` is `#N/A`, not a number"),
        ("t,x,y,z,x,y,z\n0,1,2,3,4,5,6\n", "line 1: there is more than one column `x`; keep one"),
        (
            "t,x,y,z,note\n0,1,2,3,\n1,1,2,3,\"a\n2,1,2,3,b\n3,1,2,3,c\n",
            "line 3: a quote is not closed, so the rows below would be lost",
        ),
        ("t,x,y,z\n0,1,2\n", "line 2: `z` is missing"),
        ("t,x,y,z\n0,5,1,2,3\n", "line 2: there are 5 values, but 4 columns"),
        ("t,x,y,z\n1,1,2,3\n0.5,1,2,3", "line 3: time runs backwards, from 1 to 0.5"),
        ("t,x (ft),y,z\n0,1,2,3\n", "line 1: the column `x (ft)` must be in m, cm or mm"),
        ("t,x,y,z\ns,ft,ft,ft\n0,1,2,3\n", "line 2: `x` must be in m, cm or mm, not `ft`"),
        ("t,x,y,z\n0,\"1,234\",2,3\n", "line 2: `x` is `1,234`, not a number"),
        (
            "t,x,y,z\n0,1,2,3\n1,nan,2,3\n",
            "a recording needs at least two rows with a position and different times",
        ),
    ] {
        assert_eq!(read_recording(file.as_bytes()).unwrap_err().to_string(), message);
    }
}

#[test]
fn a_unit_in_the_file_comes_before_the_one_that_is_given() {
    let file = b"t,x (m),y_cm,z\n0,1.5,200,3000\n250,-4,500,6500\n";
    assert_eq!(read_recording_in(file, [1e3, 1e3]), read_recording(PLAIN.as_bytes()));
}

#[test]
fn queries_are_found_by_their_columns_and_must_be_finite() {
    let header = "goal_x,goal_y,goal_z,Start X,Start Y,Start Z\n";
    let queries = read_queries(format!("{header}4,5,6,1,2,3").as_bytes());
    assert_eq!(queries, Ok(vec![(Vec3::new(1.0, 2.0, 3.0), Vec3::new(4.0, 5.0, 6.0))]));
    let refusal = read_queries(format!("{header}4,NaN,6,1,2,3").as_bytes()).unwrap_err();
    assert_eq!(refusal.to_string(), "line 2: `goal_y` is not a finite number");
}

#[test]
fn random_damage_gives_samples_in_order_or_an_error() {
    let original = "t;x;y;z;note\n0;1,5;\"2\";3;é\n\n1;4;2;3;\n2;1;2;3;ü\n";
    let read: Vec<_> = damage::copies_of(original.as_bytes())
        .take(2000)
        .filter_map(|file| read_recording(&file).ok())
        .collect();
    assert!((100..1900).contains(&read.len()));
    assert!(read.iter().all(|samples| samples.is_sorted_by(|a, b| a.0 < b.0)));
}
