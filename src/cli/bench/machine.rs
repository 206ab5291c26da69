//! The machine, in words for a report.

use std::env::consts::{ARCH, OS};

/// The processor, the cores that this process may use, the memory and the system, as far as they are known.
pub fn describe() -> String {
    let cores = std::thread::available_parallelism().ok().map(|cores| format!("usable cores: {cores}"));
    let kib =
        field("/proc/meminfo", "MemTotal").and_then(|text| text.strip_suffix(" kB")?.parse::<f64>().ok());
    let memory = kib.map(|kib| format!("{:.1} GiB", kib / f64::from(1 << 20)));
    let parts = [field("/proc/cpuinfo", "model name"), cores, memory, Some(format!("{OS} on {ARCH}"))];
    parts.into_iter().flatten().collect::<Vec<_>>().join("; ")
}

/// The value on the first line `name: value` of a file.
fn field(path: &str, name: &str) -> Option<String> {
    let text = std::fs::read_to_string(path).ok()?;
    text.lines().find_map(|line| Some(line.strip_prefix(name)?.split_once(':')?.1.trim().to_owned()))
}
