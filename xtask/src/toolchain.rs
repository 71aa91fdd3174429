//! Finds the tools that the tasks need, and installs those that are missing.

use crate::shell::{Run, cargo, cargo_at, target_folder};
use anyhow::{Context, Result, ensure};
use std::path::{Path, PathBuf};
use std::process::Command;

/// Debian's own Rust, with the source of its standard library and a linker for WebAssembly.
const DEBIAN_RUST: &[&str] = &["rustc-web", "cargo-web", "rust-web-src", "rust-web-llvm", "lld-22"];

/// A way to compile for a target other than this machine.
pub struct Cross {
    target: &'static str,
    /// Debian's compiler ships no other targets, so the standard library is built from source.
    builds_std: bool,
}

impl Cross {
    /// Uses whichever route is installed. If neither is, asks rustup, and then Debian.
    /// `JINK_TOOLCHAIN=debian` skips rustup.
    pub fn find(target: &'static str) -> Result<Self> {
        let folder =
            Command::new("rustc").args(["--print", "target-libdir", "--target", target]).read();
        if folder.is_some_and(|folder| Path::new(&folder).is_dir()) {
            return Ok(Self { target, builds_std: false });
        }
        if !is_installed(DEBIAN_RUST) {
            if !is_debian_only()
                && Command::new("rustup").args(["target", "add", target]).run().is_ok()
            {
                return Ok(Self { target, builds_std: false });
            }
            apt_install(DEBIAN_RUST).with_context(|| {
                format!("Rust's {target} target is missing; install it with `rustup target add {target}`")
            })?;
        }
        Ok(Self { target, builds_std: true })
    }

    /// A cargo command for the target. `std_crates` are the parts of the standard library that it needs.
    pub fn cargo(&self, subcommand: &str, std_crates: &str) -> Command {
        let mut command = if self.builds_std { cargo_at("/usr/bin/cargo") } else { cargo(&[]) };
        command.args([subcommand, "--target", self.target, "--target-dir"]).arg(self.folder());
        if self.builds_std {
            command
                .arg(format!("-Zbuild-std={std_crates}"))
                // The default features are for backtraces, which take a third of its time to build.
                .arg("-Zbuild-std-features=")
                .env("RUSTC", "/usr/bin/rustc")
                .env("RUSTC_BOOTSTRAP", "1");
            // These point at the other compiler's libraries.
            command.env_remove("LD_LIBRARY_PATH").env_remove("CARGO");
        }
        command
    }

    /// Checks that a `package`, with any options after its name, compiles for the target.
    pub fn check(&self, std_crates: &str, package: &[&str]) -> Result<()> {
        // In the page's profile this reuses its macros and build scripts. Where the standard library is
        // built from source, it is compiled even for a check, so it is not optimised.
        self.cargo("check", std_crates)
            .args(["--profile", "wasm", "--config", "profile.wasm.opt-level=0", "--package"])
            .args(package)
            .run()
    }

    /// Two compilers cannot share a target folder.
    fn folder(&self) -> PathBuf {
        if self.builds_std { target_folder().join("debian") } else { target_folder() }
    }

    pub fn artefact(&self, profile: &str, name: &str) -> PathBuf {
        self.folder().join(self.target).join(profile).join(name)
    }
}

fn is_debian_only() -> bool {
    std::env::var_os("JINK_TOOLCHAIN").is_some_and(|route| route == "debian")
}

/// Makes sure of rustfmt and clippy, which a minimal rustup profile leaves out.
pub fn linters() -> Result<()> {
    for (subcommand, component) in [("fmt", "rustfmt"), ("clippy", "clippy")] {
        if cargo(&[subcommand, "--version"]).read().is_none() {
            let advice = format!(
                "{component} is missing; install it with `rustup component add {component}`"
            );
            ensure!(!is_debian_only(), advice);
            Command::new("rustup").args(["component", "add", component]).run().context(advice)?;
        }
    }
    Ok(())
}

/// The browser for the tests: `JINK_CHROMIUM`, one that is installed, or else Debian's.
pub fn chromium() -> Result<PathBuf> {
    const NAMES: &[&str] = &[
        "chromium",
        "chromium-browser",
        "google-chrome",
        "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
        r"C:\Program Files\Google\Chrome\Application\chrome.exe",
    ];
    let named = std::env::var_os("JINK_CHROMIUM").map(PathBuf::from);
    if let Some(found) = named.or_else(|| NAMES.iter().find_map(|name| which::which(name).ok())) {
        return Ok(found);
    }
    apt_install(&["chromium"]).context(
        "the browser tests need Chromium or Chrome; install one, as with `sudo apt-get install chromium`, or set JINK_CHROMIUM to its path",
    )?;
    Ok(which::which("chromium")?)
}

/// What the tests need to run Firefox and WebKitGTK on a virtual screen, with WebGL drawn in software.
const OTHER_BROWSERS: &[&str] =
    &["firefox-esr", "webkit2gtk-driver", "xvfb", "libgl1-mesa-dri", "libegl1", "libgles2"];

/// The variables that name Debian's Firefox and WebKitGTK to the tests.
/// Where those cannot be had there are none, which is an error only with `JINK_TOOLCHAIN=debian`.
pub fn other_browsers() -> Result<Vec<(&'static str, PathBuf)>> {
    let found = apt_require(OTHER_BROWSERS).and_then(|()| {
        Ok(vec![
            ("JINK_FIREFOX", which::which("firefox-esr")?),
            ("JINK_WEBKIT_DRIVER", which::which("WebKitWebDriver")?),
        ])
    });
    match found {
        Err(_) if !is_debian_only() => Ok(Vec::new()),
        found => found.with_context(|| {
            format!("the browser tests need Debian's {}", OTHER_BROWSERS.join(", "))
        }),
    }
}

fn is_installed(packages: &[&str]) -> bool {
    let states = Command::new("dpkg-query")
        .args(["--show", "--showformat=${db:Status-Status}\n"])
        .args(packages)
        .read();
    states.is_some_and(|states| states.lines().all(|state| state == "installed"))
}

/// Installs those of Debian's `packages` that are missing.
pub fn apt_require(packages: &[&str]) -> Result<()> {
    if is_installed(packages) { Ok(()) } else { apt_install(packages) }
}

pub fn apt_install(packages: &[&str]) -> Result<()> {
    which::which("apt-get").context("this is not a Debian system")?;
    let apt = || {
        let is_root = Command::new("id").arg("-u").read().is_some_and(|user| user == "0");
        let mut command = Command::new(if is_root { "env" } else { "sudo" });
        command.args(["DEBIAN_FRONTEND=noninteractive", "apt-get", "--quiet"]);
        command
    };
    // One source that cannot be reached fails the update, though the others may be all that is needed.
    if let Err(error) = apt().arg("update").run() {
        eprintln!("warning: {error}");
    }
    apt().args(["install", "--yes", "--no-install-recommends"]).args(packages).run()
}
