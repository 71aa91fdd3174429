//! Between the pilot's inputs and their classes in `jink.observations`.

use crate::arrays::{
    self, Shaped, array, attitude_field, table, vector, vector_field, wrong_shape,
};
use crate::options::exported;
use jink_core::{Detection, Frame, Intrinsics, LidarScan, Odometry, Pose};
use jink_telemetry::{Capture, Input, Sweep};
use numpy::Element;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use std::sync::Arc;

fn field<'py, T: FromPyObjectOwned<'py>>(owner: &Bound<'py, PyAny>, name: &str) -> PyResult<T> {
    owner.getattr(name)?.extract().map_err(Into::into)
}

/// A copy of `value`, which the pilot can work on without the GIL.
pub fn from_python(value: &Bound<PyAny>) -> PyResult<Input> {
    let is = |class| value.is_instance(&exported(value.py(), class)?);
    let time = || field::<f64>(value, "time");
    Ok(if is("Odometry")? {
        let mut state = Odometry::at_rest(time()?, vector_field(value, "position")?);
        state.velocity = vector_field(value, "velocity")?;
        state.acceleration = vector_field(value, "acceleration")?;
        state.world_from_body = attitude_field(value)?;
        state.body_rates = vector_field(value, "body_rates")?;
        Input::Odometry(state)
    } else if is("Objects")? {
        let detections = value.getattr("detections")?.try_iter()?.map(|own| detection(&own?));
        Input::Objects { time: time()?, detections: detections.collect::<PyResult<_>>()? }
    } else if is("Obstacles")? {
        let points = Shaped::extract_points(&value.getattr("points")?, "points")?.items;
        Input::Obstacles { time: time()?, points }
    } else if is("HeadAngle")? {
        Input::HeadAngle { time: time()?, angle: field(value, "angle")? }
    } else if is("Frame")? {
        Input::Frame(Arc::new(capture(value, false)?))
    } else if is("ColourFrame")? {
        Input::Frame(Arc::new(capture(value, true)?))
    } else if is("LidarScan")? {
        Input::Scan(Arc::new(sweep(value)?))
    } else {
        return Err(PyTypeError::new_err(format!(
            "a pilot observes Odometry, Objects, Obstacles, Frame, ColourFrame, LidarScan or HeadAngle, not {}",
            value.get_type().name()?
        )));
    })
}

fn detection(value: &Bound<PyAny>) -> PyResult<Detection> {
    let mut detection =
        Detection::sphere(vector_field(value, "position")?, field(value, "radius")?);
    let velocity: Option<Bound<PyAny>> = field(value, "velocity")?;
    detection.velocity = velocity.map(|own| vector(&own, "velocity")).transpose()?;
    detection.height = field::<Option<f64>>(value, "height")?.unwrap_or(detection.height);
    detection.noise = field(value, "noise")?;
    Ok(detection)
}

fn pose(value: &Bound<PyAny>) -> PyResult<Pose> {
    Ok(Pose::from_parts(vector_field(value, "position")?.into(), attitude_field(value)?))
}

/// The pixels of the image `name`, which are none if it is `None`.
fn pixels<T: Element + Copy>(frame: &Bound<PyAny>, name: &str, shape: &[usize]) -> PyResult<Vec<T>>
where
    Vec<T>: for<'a, 'py> FromPyObject<'a, 'py>,
{
    let Some(image) = field::<Option<Bound<PyAny>>>(frame, name)? else { return Ok(Vec::new()) };
    let image = Shaped::<T>::extract(&image)?;
    let wanted = || format!("{shape:?}, as the intrinsics say").replace('[', "(").replace(']', ")");
    if image.shape == shape {
        Ok(image.items)
    } else {
        Err(wrong_shape(name, &wanted(), &image.shape))
    }
}

fn capture(value: &Bound<PyAny>, is_colour_only: bool) -> PyResult<Capture> {
    let lens = value.getattr("intrinsics")?;
    let [width, height] = [field(&lens, "width")?, field(&lens, "height")?];
    let (focal, centre) =
        ([field(&lens, "fx")?, field(&lens, "fy")?], [field(&lens, "cx")?, field(&lens, "cy")?]);
    let intrinsics = Intrinsics::new([width, height], focal, centre);
    let mut capture = Capture {
        camera: field(value, "camera")?,
        is_colour_only,
        body_from_camera: pose(&value.getattr("body_from_camera")?)?,
        colour: pixels(value, "colour", &[height, width, 3])?,
        ..Capture::of_frame(&Frame::new(field(value, "time")?, intrinsics, &[], &[]))
    };
    if !is_colour_only {
        capture.depth = pixels(value, "depth", &[height, width])?;
        capture.depth_scale = field(value, "depth_scale")?;
        capture.depth_noise = field(value, "depth_noise")?;
    }
    Ok(capture)
}

fn sweep(value: &Bound<PyAny>) -> PyResult<Sweep> {
    let Shaped { items, shape } = Shaped::<f32>::extract(&value.getattr("points")?)?;
    let points = match shape[..] {
        [0] | [_, 4] => items.as_chunks().0.into(),
        [_, 3] => items.as_chunks().0.iter().map(|&[x, y, z]| [x, y, z, 0.0]).collect(),
        _ => return Err(wrong_shape("points", "(n, 3) or (n, 4)", &shape)),
    };
    let usual = LidarScan::new(field(value, "time")?, &[]);
    Ok(Sweep {
        time: usual.time,
        body_from_lidar: pose(&value.getattr("body_from_lidar")?)?,
        points,
        rays: field::<Option<_>>(value, "rays")?.unwrap_or(usual.rays),
        elevations: field::<Option<_>>(value, "elevations")?.unwrap_or(usual.elevations),
        range: field::<Option<_>>(value, "range")?.unwrap_or(usual.range),
    })
}

/// `None` for an input that is no observation, or a frame that was recorded without its images.
pub fn to_python<'py>(py: Python<'py>, input: &Input) -> PyResult<Option<Bound<'py, PyAny>>> {
    Ok(Some(match input {
        Input::Odometry(state) => odometry_to_python(py, state)?,
        Input::HeadAngle { time, angle } => exported(py, "HeadAngle")?.call1((time, angle))?,
        Input::Objects { time, detections } => {
            let class = exported(py, "Detection")?;
            let each = detections.iter().map(|own| {
                let velocity = own.velocity.map(|velocity| array::<3>(py, velocity));
                class.call1((
                    array::<3>(py, own.position),
                    velocity,
                    own.radius,
                    own.height,
                    own.noise,
                ))
            });
            exported(py, "Objects")?.call1((time, each.collect::<PyResult<Vec<_>>>()?))?
        }
        Input::Obstacles { time, points } => {
            exported(py, "Obstacles")?.call1((time, arrays::points(py, points)))?
        }
        Input::Frame(capture) if !input.lacks_images() => capture_to_python(py, capture)?,
        Input::Scan(sweep) => {
            let (points, mounting) =
                (table(py, sweep.points.clone()), pose_to_python(py, sweep.body_from_lidar)?);
            let elevations = <(f64, f64)>::from(sweep.elevations);
            exported(py, "LidarScan")?.call1((
                sweep.time,
                points,
                mounting,
                sweep.rays,
                elevations,
                sweep.range,
            ))?
        }
        _ => return Ok(None),
    }))
}

pub fn odometry_to_python<'py>(py: Python<'py>, state: &Odometry) -> PyResult<Bound<'py, PyAny>> {
    let [position, velocity, acceleration, rates] =
        [state.position, state.velocity, state.acceleration, state.body_rates]
            .map(|own| array::<3>(py, own));
    let attitude = array::<4>(py, state.world_from_body.coords);
    exported(py, "Odometry")?.call1((state.time, position, velocity, acceleration, attitude, rates))
}

fn pose_to_python(py: Python<'_>, pose: Pose) -> PyResult<Bound<'_, PyAny>> {
    exported(py, "Pose")?
        .call1((array::<3>(py, pose.translation.vector), array::<4>(py, pose.rotation.coords)))
}

/// `None` unless there are just enough pixels for `shape`. A damaged record may hold any number.
fn image<'py, T: Element + Copy>(
    py: Python<'py>,
    pixels: &[T],
    shape: &[usize],
) -> Option<Bound<'py, PyAny>> {
    let count = shape.iter().try_fold(1_usize, |count, &size| count.checked_mul(size));
    let fits = count == Some(pixels.len()) && !pixels.is_empty();
    fits.then(|| Shaped { items: pixels.to_vec(), shape: shape.into() }.into_array(py))
}

pub fn capture_to_python<'py>(py: Python<'py>, capture: &Capture) -> PyResult<Bound<'py, PyAny>> {
    let Intrinsics { width, height, focal: [fx, fy], centre: [cx, cy], .. } = capture.intrinsics;
    let lens = exported(py, "Intrinsics")?.call1((width, height, fx, fy, cx, cy))?;
    let (colour, mounting) = (
        image(py, &capture.colour, &[height, width, 3]),
        pose_to_python(py, capture.body_from_camera)?,
    );
    let Capture { time, camera, depth_scale, depth_noise, .. } = *capture;
    if capture.is_colour_only {
        return exported(py, "ColourFrame")?.call1((time, lens, colour, mounting, camera));
    }
    let depth = image(py, &capture.depth, &[height, width]);
    exported(py, "Frame")?.call1((
        time,
        lens,
        depth,
        colour,
        mounting,
        camera,
        depth_scale,
        depth_noise,
    ))
}

#[pyfunction]
pub fn camera_mounting<'py>(
    position: &Bound<'py, PyAny>,
    yaw: f64,
    tilt: f64,
) -> PyResult<Bound<'py, PyAny>> {
    pose_to_python(
        position.py(),
        jink_core::camera_mounting(vector(position, "position")?, yaw, tilt),
    )
}
