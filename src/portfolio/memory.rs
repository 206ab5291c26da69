//! How much memory the process may take.

use std::path::Path;
use std::sync::OnceLock;

/// The bytes of the machine's memory, or the limit of the process's control group if that is less.
/// `None` where the system does not tell, which is anywhere but on Linux.
pub fn available_memory() -> Option<u64> {
    static BYTES: OnceLock<Option<u64>> = OnceLock::new();
    *BYTES.get_or_init(|| least_limit(&|path| std::fs::read_to_string(path).unwrap_or_default()))
}

/// `read` gives the text of a file, or none if there is no such file.
fn least_limit(read: &dyn Fn(&Path) -> String) -> Option<u64> {
    let kibibytes =
        |line: &str| line.strip_prefix("MemTotal:")?.strip_suffix("kB")?.trim().parse::<u64>().ok();
    let machine = read(Path::new("/proc/meminfo")).lines().find_map(kibibytes).map(|total| total << 10);
    let mut limits = Vec::from_iter(machine);
    for line in read(Path::new("/proc/self/cgroup")).lines() {
        let [_, controllers, group] = line.splitn(3, ':').collect::<Vec<_>>()[..] else { continue };
        let (mount, file) = match controllers {
            "" => ("/sys/fs/cgroup", "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => {
                ("/sys/fs/cgroup/memory", "memory.limit_in_bytes")
            }
            _ => continue,
        };
        // A scheduler limits the job, which holds the group of the process; a container sees its own as the root.
        let groups = Path::new(group.trim_start_matches('/')).ancestors();
        limits.extend(
            groups.filter_map(|group| {
                read(&Path::new(mount).join(group).join(file)).trim().parse::<u64>().ok()
            }),
        );
    }
    limits.into_iter().min()
}

#[test]
fn the_least_of_the_machine_and_the_enclosing_groups_counts() {
    let limit = |groups: &'static str, files: &'static [(&str, &str)]| {
        let system =
            [("/proc/meminfo", "MemTotal:   4096 kB\nMemFree: 7 kB\n"), ("/proc/self/cgroup", groups)];
        least_limit(&|path| {
            system
                .iter()
                .chain(files)
                .find(|file| Path::new(file.0) == path)
                .map_or("", |file| file.1)
                .to_owned()
        })
    };
    assert_eq!(least_limit(&|_| String::new()), None);
    assert_eq!(limit("0::/job\n", &[("/sys/fs/cgroup/job/memory.max", "max\n")]), Some(4 << 20));
    assert_eq!(limit("0::/\n", &[("/sys/fs/cgroup/memory.max", "900\n")]), Some(900));
    let nested =
        &[("/sys/fs/cgroup/job/step/memory.max", "800\n"), ("/sys/fs/cgroup/job/memory.max", "700\n")];
    assert_eq!(limit("0::/job/step\n", nested), Some(700));
    let old = &[
        ("/sys/fs/cgroup/memory/job/memory.limit_in_bytes", "600\n"),
        ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n"),
    ];
    assert_eq!(limit("5:cpu:/other\n4:memory:/job\n0::/\n", old), Some(600));
}
