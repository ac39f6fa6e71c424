//! The emulator's link, and clients that behave badly.

use super::emulated::{Emulated, eventually};
use super::small;
use crate::common::{Run, run};
use nix::sys::signal::Signal;
use panelsmith::client::frame::Request;
use panelsmith::client::{Serial, Transport};
use panelsmith::emulator::Terminal;
use panelsmith_hdl::protocol::{IMAGE, MAX_DATA};
use std::io::{BufRead, BufReader, Read};
use std::process::{Child, Stdio};
use std::time::Duration;

/// Freezes the emulator, and returns a `status` that has noticed and is waiting for it.
fn waiting_client(board: &Emulated) -> Child {
    board.freeze();
    let mut command = board.command("status --json");
    let mut child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut line = String::new();
    BufReader::new(child.stderr.as_mut().unwrap())
        .read_line(&mut line)
        .unwrap();
    assert!(line.contains("the emulator stands still"), "{line}");
    child
}

#[test]
fn a_client_waits_for_an_emulator_that_gets_no_turn() {
    let board = Emulated::start("lvds", &[]);
    let client = waiting_client(&board);
    board.signal(Signal::SIGCONT);
    let status = Run::from(client.wait_with_output().unwrap())
        .exits(0)
        .json();
    assert_eq!(status["bad_frames"], 0, "a request was sent again");
}

#[test]
fn it_outlives_a_killed_client_and_a_client_outlives_it() {
    let mut board = Emulated::start("lvds", &[]);
    // What a kill leaves of an upload: writes in flight, half of one more, and nobody to listen.
    let mut port = Serial::open(&board.path("port")).unwrap();
    let (address, data) = (IMAGE, &[0x55; MAX_DATA]);
    let writes = [1, 2, 3].map(|sequence| Request::Write { address, data }.encode(sequence));
    port.send(&writes.concat()[..5 * MAX_DATA / 2]).unwrap();
    drop(port);
    let status = board.status();
    assert_eq!(status["pattern"], "card");
    assert_ne!(status["bad_frames"], 0);

    let client = waiting_client(&board);
    board.stop(Signal::SIGKILL);
    Run::from(client.wait_with_output().unwrap())
        .exits(3)
        .says("connection was lost");

    assert!(board.path("port").is_symlink());
    let folder = std::mem::replace(&mut board.folder, tempfile::tempdir().unwrap());
    let mut board = Emulated::start_in(folder, "lvds", &["--json"]);
    // Until the panel has been lit, there is nothing to judge.
    board.ok("power on");
    assert_eq!(board.stop(Signal::SIGINT).exits(0).json()["passed"], true);
    assert!(!board.path("port").is_symlink());
}

#[test]
fn it_takes_no_path_that_is_in_use() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let emulate = |name| {
        run(&[
            "emulate",
            &small("lvds"),
            "--pty",
            path(name).to_str().unwrap(),
        ])
        .exits(2)
    };
    std::fs::write(path("file"), "mine").unwrap();
    emulate("file").says("is not a link");
    std::os::unix::fs::symlink("file", path("link")).unwrap();
    emulate("link").says("something else");
    assert_eq!(std::fs::read(path("link")).unwrap(), b"mine");
    let _terminal = Terminal::open(&path("port")).unwrap();
    emulate("port").says("in use");
}

#[test]
fn a_picture_of_the_users_stops_a_simulation_before_it_starts() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).display().to_string();
    image::RgbImage::new(4, 4).save(path("frame.png")).unwrap();
    let mine = std::fs::read(path("frame.png")).unwrap();
    for command in [&["emulate", "--pty", &path("port")][..], &["verify"]] {
        let run = run(&[command, &[&small("lvds"), "--out", &path("")]].concat())
            .exits(2)
            .says("give another --out");
        assert!(!run.stderr.contains("Simulating"), "{}", run.stderr);
        assert_eq!(std::fs::read(path("frame.png")).unwrap(), mine);
    }
}

#[test]
fn what_a_client_leaves_unread_is_discarded() {
    let folder = tempfile::tempdir().unwrap();
    let link = folder.path().join("port");
    let mut terminal = Terminal::open(&link).unwrap();
    let mut first = Serial::open(&link).unwrap();
    first.send(b"?").unwrap();
    eventually("the request", || {
        terminal.read(Duration::ZERO).unwrap() == b"?"
    });
    terminal.write(b"old");
    drop(first);
    // A process that another test is starting may hold a copy of the descriptor for a moment.
    eventually("the hang-up", || {
        terminal.read(Duration::ZERO).unwrap();
        !terminal.has_client()
    });

    // Unlike `Serial`, this client does not flush the port itself.
    let mut second = std::fs::File::open(&link).unwrap();
    terminal.read(Duration::ZERO).unwrap();
    terminal.write(b"new");
    let mut heard = [0; 3];
    second.read_exact(&mut heard).unwrap();
    assert_eq!(&heard, b"new");
}
