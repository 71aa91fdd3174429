//! ETH and UCY files, as they are passed around.

use jink_core::Vec3;
use jink_formats::read_crowd;

#[test]
fn every_layout_gives_the_same_people() {
    let expected = vec![
        vec![(0.4, Vec3::new(1.5, 2.0, 0.0)), (0.8, Vec3::new(2.0, 2.5, 0.0))],
        vec![(0.8, Vec3::new(-3.0, 0.0, 0.0))],
    ];
    for text in [
        "  6.0e+00  1.0e+00  1.5e+00 0 2.0e+00 1 0 1\n  1.2e+01 1 2 0 2.5 1 0 1\n 12 7 -3 0 0 1 0 1\n",
        "10.0\t1.0\t1.5\t2\r\n20.0\t1.0\t2\t2.5\r\n20.0\t7.0\t-3\t0\r\n\r\n",
        "\u{feff}frame,id,x,y\n2,7,-3,0\n2,1,2,2.5\n1,1,1.5,2\n1,1,9,9",
        "Zara 2, take 1\n\nY;Note;Ped ID;X;Frame\n2;a;1;1,5;10\n2,5;;1;2;20\nNaN;;1;NaN;30\n0;;7;-3;20",
        "Take 2\n10 1 1,5 2\n20 1 2 2,5\n20 7 -3 0\n30 7 nan nan",
        "2009 ETH crowd\n10 1 1.5 2\n20 1 2 2.5\n20 7 -3 0",
        "frame,id,x,y\ncount,-,cm,cm\n10,1,150,200\n20,1,200,250\n20,7,-300,0",
        "track_id,frame,x,y\n1,10,1.5,2\n1,20,2,2.5\n7,20,-3,0",
        "# zara, 25 fps\nframe;id;x;y\n10;1;1,5;2\n20;1;2;2,5\n20;7;-3;0",
    ] {
        assert_eq!(read_crowd(text.as_bytes()).unwrap(), expected, "{text}");
    }
}

#[test]
fn a_fault_is_named_with_its_line() {
    for (text, message) in [
        ("1 1 0 0\n2 1 x 0", "line 2: `x` is not a number"),
        ("1 1 0 0\nNaN 1 0 0", "line 2: the frame and the person"),
        ("1 1 0 0\n\n2 1 0", "line 3: there are 3 values; expected"),
        ("1 1 0 0 0 0 0 0\n2 1 0 0", "line 2: there are 4 values, unlike"),
        ("who,when,x,y\n1,1,1,1", "line 1: expected the columns `frame,id,x,y`"),
        ("frame,id,x (ft),y (ft)\n1,1,1,1", "line 1: the column `x (ft)` must be in"),
        ("", "nobody is in more than one frame"),
    ] {
        let error = read_crowd(text.as_bytes()).unwrap_err().to_string();
        assert!(error.starts_with(message), "{error}");
    }
}
