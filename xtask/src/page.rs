//! Builds the page: Rust to WebAssembly, its bindings, then Vite, which adds the manual.

use crate::shell::{Run, copy, root};
use crate::toolchain::Cross;
use anyhow::{Context, Result, ensure};
use std::path::Path;
use std::process::Command;
use std::time::SystemTime;
use std::{env, fs};

/// What Vite needs.
const LEAST_NODE: [u32; 2] = [20, 19];

/// The page loads the first at once, and the others when it needs them.
const MODULES: [&str; 3] = ["jink-wasm", "jink-wasm-network", "jink-wasm-bag"];

/// What the playground and the manual are made from.
const SOURCES: [&str; 15] = [
    "web/src",
    "web/site",
    "web/pkg",
    "web/index.html",
    "web/vite.config.ts",
    "web/package-lock.json",
    "examples",
    "schemas",
    "docs",
    "README.md",
    "CONTRIBUTING.md",
    "onboard/jink.toml",
    "onboard/ros2.toml",
    "onboard/jink.rviz",
    "onboard/jink-onboard.service",
];

/// The file that Vite writes last.
const WORKER: &str = "service-worker.js";

pub fn build() -> Result<()> {
    build_module()?;
    bundle()
}

/// All but the last step, which writes the files that the command embeds.
pub fn build_module() -> Result<()> {
    let web = root().join("web");
    require_node()?;
    if is_stale(&web.join("node_modules/.package-lock.json"), &[&web.join("package-lock.json")]) {
        npm(&["ci", "--no-audit", "--no-fund"])?.run()?;
    }

    let cross = Cross::find("wasm32-unknown-unknown")?;
    cross
        .cargo("build", "std,panic_abort")
        .args(["--profile", "wasm"])
        .args(MODULES.map(|name| format!("--package={name}")))
        // The network is several times slower without vector instructions.
        .args(["--config", "target.wasm32-unknown-unknown.rustflags=['-Ctarget-feature=+simd128']"])
        .run()?;
    for name in MODULES.map(|name| name.replace('-', "_")) {
        let module = cross.artefact("wasm", &format!("{name}.wasm"));
        if is_stale(&web.join(format!("pkg/{name}_bg.wasm")), &[&module]) {
            let mut bindgen = wasm_bindgen_cli_support::Bindgen::new();
            bindgen
                .input_path(&module)
                .web(true)?
                .typescript(true)
                .remove_name_section(true)
                .generate(web.join("pkg"))?;
        }
    }
    if is_stale(&web.join("pkg/rust.d.ts"), &[&web.join("rust-types.schema.json")]) {
        npm(&["run", "types"])?.run()?;
    }
    Ok(())
}

pub fn bundle() -> Result<()> {
    let web = root().join("web");
    // The manual's links depend on this variable. Kept in a file, a change in it shows as any other does.
    let (note, url) =
        (web.join("pkg/source-url.txt"), env::var("JINK_SOURCE_URL").unwrap_or_default());
    if fs::read_to_string(&note).unwrap_or_default() != url {
        fs::write(&note, url)?;
    }
    let sources = SOURCES.map(|name| root().join(name));
    // Building the page again would make cargo embed it again, so it is left alone if it is current.
    if is_stale(&web.join("dist").join(WORKER), &sources.each_ref().map(|path| path.as_path())) {
        npm(&["run", "build"])?.run()?;
    }
    Ok(())
}

/// The WebAssembly package, from the module that has been built.
pub fn library() -> Result<()> {
    npm(&["run", "library"])?.run()
}

/// Writes the page to `folder`. It replaces an earlier site of Jink's there, and nothing else.
pub fn site(folder: &Path) -> Result<()> {
    let index = fs::read(folder.join("index.html")).ok();
    ensure!(
        index.is_none_or(|page| String::from_utf8_lossy(&page).contains("<title>Jink</title>")),
        "{}: this folder holds another site; name a new one",
        folder.display()
    );
    build()?;
    // A page that the manual no longer has must not stay behind.
    let manual = folder.join("manual");
    if fs::read_to_string(manual.join("index.html")).is_ok_and(|page| page.contains("jink-version"))
    {
        fs::remove_dir_all(&manual)
            .with_context(|| format!("cannot replace {}", manual.display()))?;
    }
    copy(&root().join("web/dist"), folder)?;
    println!("The site is in {}. Any web server can serve it, under any path.", folder.display());
    Ok(())
}

pub fn npm(arguments: &[&str]) -> Result<Command> {
    let mut command =
        Command::new(which::which("npm").context("npm is missing; it comes with Node.js")?);
    command.args(arguments).current_dir(root().join("web"));
    Ok(command)
}

pub fn require_node() -> Result<()> {
    let install = match env::consts::OS {
        "macos" => "`brew install node`",
        "windows" => "`winget install OpenJS.NodeJS.LTS`",
        _ => {
            "`sudo apt-get install nodejs npm` on Debian 13, `sudo snap install node --classic` on Ubuntu, or `nvm install 22`"
        }
    };
    let [major, minor] = LEAST_NODE;
    let advice = format!(
        "the page needs Node.js {major}.{minor} or later, with npm; get it from nodejs.org, or with {install}"
    );
    which::which("npm").ok().context(advice.clone())?;
    let version = Command::new("node").arg("--version").read().with_context(|| advice.clone())?;
    let numbers: Vec<u32> =
        version.trim_start_matches('v').split('.').map_while(|part| part.parse().ok()).collect();
    ensure!(numbers[..] >= LEAST_NODE[..], "this is Node.js {version}, and {advice}");
    Ok(())
}

/// Whether `product` is missing, or older than anything in `sources`.
fn is_stale(product: &Path, sources: &[&Path]) -> bool {
    last_change(product)
        .is_none_or(|built| sources.iter().any(|source| last_change(source) > Some(built)))
}

fn last_change(path: &Path) -> Option<SystemTime> {
    let inside = fs::read_dir(path)
        .into_iter()
        .flatten()
        .flatten()
        .filter_map(|entry| last_change(&entry.path()));
    inside.chain(fs::metadata(path).and_then(|metadata| metadata.modified()).ok()).max()
}
