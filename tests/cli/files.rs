//! What `-o` does with a path that is more than a name in a folder of one's own.

use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::process::CommandExt;

use crate::harness::*;

fn write_to(path: &str) -> Run {
    solve(&["gen", "queens", "4", "-o", path], "")
}

fn set_mode(path: &str, mode: u32) {
    fs::set_permissions(path, Permissions::from_mode(mode)).unwrap();
}

#[test]
fn a_read_only_file_is_left_alone() {
    let scratch = Scratch::new();
    let path = scratch.write("out", "old");
    set_mode(&path, 0o444);
    let run = write_to(&path);
    assert!(run.code == Some(1) && run.stderr.contains("out: the file is read-only"), "{run:?}");
    assert_eq!((scratch.read("out").as_str(), scratch.file_count()), ("old", 1));
}

#[test]
fn links_are_followed_and_kept() {
    let scratch = Scratch::new();
    fs::create_dir(scratch.path("folder")).unwrap();
    for (link, target) in [("first", "folder/second"), ("folder/second", "../out"), ("loop", "loop")] {
        symlink(target, scratch.path(link)).unwrap();
    }
    for _target_exists in [false, true] {
        assert_eq!(write_to(&scratch.path("first")).code, Some(0));
        assert_eq!(scratch.read("out"), generated("queens 4"));
        assert!(["first", "folder/second"].iter().all(|link| fs::read_link(scratch.path(link)).is_ok()));
        scratch.write("out", "old");
    }
    assert_eq!(write_to(&scratch.path("loop")).code, Some(1));
    assert_eq!(write_to("/dev/stdout").stdout, generated("queens 4"));
}

#[test]
fn a_writable_file_in_a_read_only_folder_is_written() {
    let (scratch, temporary) = (Scratch::new(), Scratch::new());
    let (path, binary) = (scratch.write("out", &"old ".repeat(1000)), temporary.path("solve"));
    // The superuser may write anywhere, so a copy that anyone can reach is run as nobody.
    assert!(piped("cp").args([SOLVE, &binary]).status().unwrap().success());
    let mut command = piped(&binary);
    if rustix::process::geteuid().is_root() {
        command.uid(65534).gid(65534);
    }
    for (path, mode) in
        [(&path, 0o666), (&binary, 0o755), (&temporary.path(""), 0o777), (&scratch.path(""), 0o555)]
    {
        set_mode(path, mode);
    }
    let run =
        finish(feed(command.args(["gen", "queens", "4", "-o", &path]).env("TMPDIR", temporary.path("")), ""));
    set_mode(&scratch.path(""), 0o755);
    assert_eq!((run.code, run.stderr.as_str()), (Some(0), ""));
    assert_eq!(
        (scratch.read("out"), scratch.file_count(), temporary.file_count()),
        (generated("queens 4"), 1, 1)
    );
}
