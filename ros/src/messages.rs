//! The small standard messages, with only the fields that Jink uses.

use crate::decoder::{Decode, Decoder, Encoding};
use crate::error::{Error, fault};
use jink_core::{Intrinsics, Pose, Vec3};

/// `std_msgs/Header`, with which every stamped message starts.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Header {
    /// s.
    pub stamp: f64,
    pub frame: String,
}

impl Decode<'_> for Header {
    fn read(decoder: &mut Decoder) -> Result<Self, Error> {
        if decoder.encoding == Encoding::Ros1 {
            let _sequence = decoder.u32()?;
        }
        Ok(Self { stamp: decoder.time()?, frame: decoder.frame()? })
    }
}

/// `sensor_msgs/CameraInfo`.
#[derive(Clone, Debug, PartialEq)]
pub struct CameraInfo {
    pub header: Header,
    /// The width and height at which it was calibrated.
    pub size: [usize; 2],
    /// fx, fy, cx and cy of the raw image and of the rectified one.
    raw: [f64; 4],
    rectified: [f64; 4],
}

impl Decode<'_> for CameraInfo {
    fn read(decoder: &mut Decoder) -> Result<Self, Error> {
        let (header, height, width) = (Header::read(decoder)?, decoder.count()?, decoder.count()?);
        let _distortion_model = decoder.bytes()?;
        for _ in 0..decoder.count()? {
            decoder.f64s::<1>()?;
        }
        let (k, _rotation, p) = (decoder.f64s::<9>()?, decoder.f64s::<9>()?, decoder.f64s::<12>()?);
        let (raw, rectified) = ([k[0], k[4], k[2], k[5]], [p[0], p[5], p[2], p[6]]);
        Ok(Self { header, size: [width, height], raw, rectified })
    }
}

impl From<Intrinsics> for CameraInfo {
    fn from(
        Intrinsics { width, height, focal: [fx, fy], centre: [cx, cy], .. }: Intrinsics,
    ) -> Self {
        let matrix = [fx, fy, cx, cy];
        Self { header: Header::default(), size: [width, height], raw: matrix, rectified: matrix }
    }
}

impl CameraInfo {
    /// The pinhole camera of the images on `topic`, whose `size` may be a scaled one. Distortion is ignored.
    pub fn intrinsics(&self, topic: &str, size: [usize; 2]) -> Result<Intrinsics, Error> {
        let mut matrices = [self.raw, self.rectified];
        if topic.contains("rect") {
            matrices.reverse();
        }
        let is_calibrated = |&[fx, fy, cx, cy]: &[f64; 4]| {
            [fx, fy].iter().all(|focal| (1.0..1e6).contains(&focal.abs()))
                && cx.abs() + cy.abs() < 1e6
        };
        let Some([fx, fy, cx, cy]) = matrices.into_iter().find(is_calibrated) else {
            return Err(fault!("its CameraInfo has no focal length; the camera is not calibrated"));
        };
        if size == self.size || self.size.contains(&0) {
            return Ok(Intrinsics::new(size, [fx, fy], [cx, cy]));
        }
        let [across, down] = [0, 1].map(|axis| size[axis] as f64 / self.size[axis] as f64);
        if (across / down - 1.0).abs() > 0.02 {
            let ([width, height], [own_width, own_height]) = (size, self.size);
            return Err(fault!(
                "the image is {width}x{height}, and its CameraInfo is for {own_width}x{own_height}"
            ));
        }
        let centre = [(cx + 0.5) * across - 0.5, (cy + 0.5) * down - 0.5];
        Ok(Intrinsics::new(size, [fx * across, fy * down], centre))
    }
}

/// `geometry_msgs/PoseStamped`, or the start of a `PoseWithCovarianceStamped`.
#[derive(Clone, Debug, PartialEq)]
pub struct PoseStamped {
    pub header: Header,
    /// `None` if it is not finite, or has no rotation.
    pub pose: Option<Pose>,
}

impl Decode<'_> for PoseStamped {
    fn read(decoder: &mut Decoder) -> Result<Self, Error> {
        Ok(Self { header: Header::read(decoder)?, pose: decoder.pose()? })
    }
}

/// `geometry_msgs/TransformStamped`: the pose of `child` in the header's frame. An `Odometry` starts in the same way.
#[derive(Clone, Debug, PartialEq)]
pub struct TransformStamped {
    pub header: Header,
    pub child: String,
    /// `None` if it is not finite, or has no rotation.
    pub pose: Option<Pose>,
}

impl Decode<'_> for TransformStamped {
    fn read(decoder: &mut Decoder) -> Result<Self, Error> {
        Ok(Self { header: Header::read(decoder)?, child: decoder.frame()?, pose: decoder.pose()? })
    }
}

/// `tf2_msgs/TFMessage`.
#[derive(Clone, Debug, PartialEq)]
pub struct TfMessage(pub Vec<TransformStamped>);

impl Decode<'_> for TfMessage {
    fn read(decoder: &mut Decoder) -> Result<Self, Error> {
        let transforms = (0..decoder.count()?).map(|_| TransformStamped::read(decoder));
        transforms.collect::<Result<_, _>>().map(Self)
    }
}

/// `nav_msgs/Odometry`.
#[derive(Clone, Debug, PartialEq)]
pub struct Odometry {
    pub transform: TransformStamped,
    /// Of x, y and z, and of the rotations about them.
    pub pose_variances: [f64; 6],
    /// Both are in the child's frame, m/s and rad/s.
    pub velocity: Vec3,
    pub angular_velocity: Vec3,
    pub twist_variances: [f64; 6],
}

impl Decode<'_> for Odometry {
    fn read(decoder: &mut Decoder) -> Result<Self, Error> {
        let diagonal = |covariance: [f64; 36]| std::array::from_fn(|at| covariance[7 * at]);
        Ok(Self {
            transform: TransformStamped::read(decoder)?,
            pose_variances: diagonal(decoder.f64s()?),
            velocity: decoder.vector()?,
            angular_velocity: decoder.vector()?,
            twist_variances: diagonal(decoder.f64s()?),
        })
    }
}
