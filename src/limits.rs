//! The memory that the system allows this process. Where nothing is known there is no limit.

use std::path::Path;
use std::sync::LazyLock;

/// The addresses that a thread takes: its stack, and the heap that the GNU allocator sets aside for it.
pub(crate) const THREAD_ADDRESSES: u64 = 66 << 20;
/// Setting a heap aside takes twice as many for a moment, and the caller may have a thread that watches the run.
pub(crate) const SPARE_ADDRESSES: u64 = 138 << 20;

fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(path).unwrap_or_default()
}

/// The first number on the line that starts with `key`.
fn number(text: &str, key: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse().ok()
}

/// The least of the machine's memory, the control group's limit, and `ulimit -d`.
pub(crate) fn memory() -> u64 {
    static BYTES: LazyLock<u64> = LazyLock::new(|| {
        let machine = read("/proc/meminfo");
        let machine = number(&machine, "MemTotal:")
            .map(|main| (main + number(&machine, "SwapTotal:").unwrap_or(0)) << 10);
        let group = of_control_group(&read("/proc/self/cgroup"), "/sys/fs/cgroup".as_ref());
        let shell = number(&read("/proc/self/limits"), "Max data size");
        [machine, group, shell].into_iter().flatten().min().unwrap_or(u64::MAX)
    });
    *BYTES
}

/// What `ulimit -v` leaves now.
pub(crate) fn free_addresses() -> u64 {
    let limit = number(&read("/proc/self/limits"), "Max address space");
    limit.map_or(u64::MAX, |limit| {
        limit.saturating_sub(number(&read("/proc/self/status"), "VmSize:").unwrap_or(0) << 10)
    })
}

/// The least limit of a group and those above it, in either version. A container sees its own group as the root.
fn of_control_group(memberships: &str, root: &Path) -> Option<u64> {
    let least = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (root, files): (_, &[&str]) = match controllers {
            // Beyond `memory.high` a process is not killed, but slowed almost to a halt.
            "" => (root.to_path_buf(), &["memory.max", "memory.high"]),
            _ if controllers.split(',').any(|name| name == "memory") => {
                (root.join("memory"), &["memory.limit_in_bytes"])
            }
            _ => return None,
        };
        let groups = Path::new(group.trim_start_matches('/')).ancestors();
        let paths = groups.flat_map(|group| files.iter().map(move |file| group.join(file)));
        paths.filter_map(|path| number(&read(root.join(path)), "")).min()
    };
    memberships.lines().filter_map(least).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_limit_on_the_way_up_counts() {
        let root = tempfile::tempdir().unwrap();
        for (file, limit) in [
            ("job/memory.max", "5000\n"),
            ("job/step/memory.max", "max\n"),
            ("job/slowed/memory.high", "3000\n"),
            ("memory/memory.limit_in_bytes", "7000\n"),
        ] {
            let path = root.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, limit).unwrap();
        }
        let limit = |memberships| of_control_group(memberships, root.path());
        assert_eq!(limit("0::/job/step\n"), Some(5000));
        assert_eq!(limit("0::/job/slowed/step\n"), Some(3000));
        assert_eq!(limit("4:cpu,memory:/docker/unseen\n1:pids:/job\n0::/\n"), Some(7000));
        assert_eq!(limit("0::/other\n"), None);
    }
}
