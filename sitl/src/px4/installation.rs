//! Finds PX4 in the folder that the user names.

use anyhow::{Context, Result, bail, ensure};
use std::path::{Path, PathBuf};

const ADVICE: &str =
    "build PX4 with `make px4_sitl_default`, and name its build/px4_sitl_default folder";

pub struct Installation {
    /// Its programs, and its start-up scripts.
    pub bin: PathBuf,
    pub etc: PathBuf,
}

impl Installation {
    /// `folder` is a SITL build, or the checkout that holds one.
    pub fn find(folder: &Path) -> Result<Self> {
        let name = format!("--px4 {}", folder.display());
        let folder = folder.canonicalize().with_context(|| name.clone())?;
        let builds = [
            folder.clone(),
            folder.join("build/px4_sitl_default"),
            folder.join("px4_sitl_default"),
        ];
        let Some(build) = builds.iter().find(|build| build.join("bin/px4").is_file()) else {
            bail!("{name}: there is no bin/px4 in it; {ADVICE}")
        };
        for part in ["bin/px4-alias.sh", "etc/init.d-posix/rcS"] {
            ensure!(build.join(part).is_file(), "{name}: there is no {part} in it; {ADVICE}");
        }
        Ok(Self { bin: build.join("bin"), etc: build.join("etc") })
    }
}
