//! The machine that times are taken on.

/// Its processor, cores, memory and system, as far as it tells.
pub(crate) fn description() -> String {
    let field = |file: &str, name: &str| {
        let text = std::fs::read_to_string(file).ok()?;
        let line = text.lines().find(|line| line.starts_with(name))?;
        Some(line.split_once(':')?.1.trim().to_owned())
    };
    let kilobytes = field("/proc/meminfo", "MemTotal")
        .and_then(|size| size.trim_end_matches(" kB").parse::<f64>().ok());
    let parts = [
        field("/proc/cpuinfo", "model name"),
        std::thread::available_parallelism()
            .ok()
            .map(|cores| super::text::count(cores.get(), "core")),
        kilobytes.map(|size| format!("{:.0} GB", size * 1024.0 / 1e9)),
        Some(format!("{} on {}", std::env::consts::OS, std::env::consts::ARCH)),
    ];
    Vec::from_iter(parts.into_iter().flatten()).join(", ")
}
