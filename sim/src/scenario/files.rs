//! How a scenario gets the clouds, meshes, recordings and models that it names.

use jink_core::Vec3;
use jink_formats::Mesh;
use jink_formats::limits::{BULK, TABLE};

/// Supplies the files that a scenario names. An error should give the cause; the caller adds the name.
///
/// A [`FileSource`] is one too, and needs only to give each file's bytes.
pub trait Files {
    /// The points of a cloud.
    fn cloud(&self, path: &str) -> Result<Vec<Vec3>, String>;

    /// What an obstacle's file holds: a mesh, or with no triangles a cloud. By default it is always the
    /// [`cloud`](Self::cloud).
    fn mesh(&self, path: &str) -> Result<Mesh, String> {
        self.cloud(path).map(Mesh::from)
    }

    /// The times and positions of a recording.
    fn recording(&self, path: &str) -> Result<Vec<(f64, Vec3)>, String>;

    /// The same, if this many of its units make a metre and a second. A column that names its own keeps that.
    fn recording_in(
        &self,
        path: &str,
        [per_metre, per_second]: [f64; 2],
    ) -> Result<Vec<(f64, Vec3)>, String> {
        let rows = self.recording(path)?.into_iter();
        Ok(rows.map(|(time, position)| (time / per_second, position / per_metre)).collect())
    }

    /// The bytes of a network.
    fn model(&self, _path: &str) -> Result<Vec<u8>, String> {
        Err("no models are available here".into())
    }
}

/// For scenarios that name no files.
pub struct NoFiles;

impl Files for NoFiles {
    fn cloud(&self, _: &str) -> Result<Vec<Vec3>, String> {
        Err("no files are available here".into())
    }

    fn recording(&self, _: &str) -> Result<Vec<(f64, Vec3)>, String> {
        Err("no files are available here".into())
    }
}

/// Why a [`FileSource`] cannot give a file. The caller knows the file's name, and adds it.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FileError {
    /// The source has no file of that name.
    #[error("there is no such file")]
    NotFound,
    /// Reading it failed.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// Its contents are not what was wanted.
    #[error(transparent)]
    Format(#[from] jink_formats::Error),
}

/// Gives the bytes of the files that a scenario names. They are parsed for it, as `jink run` parses them.
///
/// ```
/// use jink_sim::{FileError, FileSource, Scenario};
///
/// struct OneThrow;
///
/// impl FileSource for OneThrow {
///     fn read(&self, path: &str, _max_bytes: u64) -> Result<Vec<u8>, FileError> {
///         match path {
///             "throw.csv" => Ok(b"t,x,y,z\n0,5,0,1.2\n0.1,4.3,0,1.53\n0.2,3.6,0,1.76".into()),
///             _ => Err(FileError::NotFound),
///         }
///     }
/// }
///
/// assert!(Scenario::parse("format = 1\nball = [{ recording = 'throw.csv' }]", &OneThrow).is_ok());
/// assert!(Scenario::parse("format = 1\nball = [{ recording = 'other.csv' }]", &OneThrow).is_err());
/// ```
pub trait FileSource {
    /// The file at `path`, as the scenario wrote it. One of more than `max_bytes` should be refused unread.
    fn read(&self, path: &str, max_bytes: u64) -> Result<Vec<u8>, FileError>;
}

fn parse<T>(
    source: &impl FileSource,
    path: &str,
    max_bytes: u64,
    parser: impl FnOnce(&[u8]) -> Result<T, jink_formats::Error>,
) -> Result<T, String> {
    let parsed = source.read(path, max_bytes).and_then(|bytes| Ok(parser(&bytes)?));
    parsed.map_err(|error| error.to_string())
}

impl<S: FileSource> Files for S {
    fn cloud(&self, path: &str) -> Result<Vec<Vec3>, String> {
        parse(self, path, BULK, jink_formats::read_cloud)
    }

    fn mesh(&self, path: &str) -> Result<Mesh, String> {
        let folder = &path[..path.rfind(['/', '\\']).map_or(0, |slash| slash + 1)];
        let beside = |name: &str| {
            self.read(&format!("{folder}{name}"), BULK).map_err(|error| error.to_string())
        };
        parse(self, path, BULK, |bytes| jink_formats::read_mesh(path, bytes, beside))
    }

    fn recording(&self, path: &str) -> Result<Vec<(f64, Vec3)>, String> {
        parse(self, path, TABLE, jink_formats::read_recording)
    }

    fn recording_in(&self, path: &str, units: [f64; 2]) -> Result<Vec<(f64, Vec3)>, String> {
        parse(self, path, TABLE, |bytes| jink_formats::read_recording_in(bytes, units))
    }

    fn model(&self, path: &str) -> Result<Vec<u8>, String> {
        self.read(path, BULK).map_err(|error| error.to_string())
    }
}
