//! Choosing a port, and ports that hold no board. Each port here is the test's own.

use super::frames::reply_bytes;
use crate::common::{Run, panelsmith, run};
use panelsmith::client::{Port, PortError, Serial, UsbId, choose_port};
use panelsmith::emulator::Terminal;
use panelsmith_hdl::protocol::{IDENTITY, READ};
use std::fs::Permissions;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};
use std::time::Duration;

fn port(number: u8, vendor: u16, product: u16, interface: u8) -> Port {
    let interface = Some(interface);
    Port {
        path: format!("tty{number}").into(),
        id: UsbId {
            vendor,
            product,
            interface,
        },
        product: "a\x1b[2Jb".into(),
    }
}

#[test]
fn the_one_likely_port_is_chosen() {
    let (jtag, uart) = (port(0, 0x0403, 0x6010, 0), port(1, 0x0403, 0x6010, 1));
    let (ulx3s, modem) = (port(2, 0x0403, 0x6015, 0), port(3, 0x1199, 0x9071, 2));
    assert_eq!(
        choose_port(&[jtag.clone(), uart.clone(), modem.clone()]).unwrap(),
        &uart
    );
    assert_eq!(
        choose_port(&[modem.clone(), ulx3s.clone()]).unwrap(),
        &ulx3s
    );

    let daplink = [port(4, 0x0d28, 0x0204, 1)];
    assert_eq!(choose_port(&daplink).unwrap(), &daplink[0]);

    let several = choose_port(&[jtag.clone(), uart, ulx3s])
        .unwrap_err()
        .to_string();
    assert!(
        several.ends_with("--port\n  tty1  0403:6010  a[2Jb\n  tty2  0403:6015  a[2Jb"),
        "{several}"
    );
    let none = choose_port(&[jtag, modem]).unwrap_err().to_string();
    assert!(
        none.contains("no serial port") && none.contains("tty3"),
        "{none}"
    );
    assert!(matches!(choose_port(&[]), Err(PortError::NoneLikely(_))));
}

#[test]
fn an_adapter_that_may_be_too_slow_is_named() {
    let cp210x = [port(0, 0x10c4, 0xea60, 0)];
    assert!(choose_port(&cp210x).unwrap().to_string().contains("CP2102"));
    status_against(|_| vec![]).says("CP2102");
    status_against(|_| vec![0xe0]).says("CP2102");
}

/// Runs `command` on a port whose device turns what it hears, perhaps nothing, into an answer.
/// Time passes only when the device has had its turn.
pub fn against(command: &mut Command, device: impl FnMut(Vec<u8>) -> Vec<u8>) -> Run {
    let folder = tempfile::tempdir().unwrap();
    let link = folder.path().join("port");
    let terminal = Terminal::with_clock(&link).unwrap();
    serve(terminal, command.arg("--port").arg(&link), device)
}

/// Runs `command`, with `device` behind `terminal`.
pub fn serve(
    mut terminal: Terminal,
    command: &mut Command,
    mut device: impl FnMut(Vec<u8>) -> Vec<u8>,
) -> Run {
    command.stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    while child.try_wait().unwrap().is_none() {
        let heard = terminal.read(Duration::from_millis(2)).unwrap();
        terminal.write(&device(heard));
        terminal.advance(Duration::from_millis(20)).unwrap();
    }
    child.wait_with_output().unwrap().into()
}

/// A device that answers reads of the identity block from `block`, and nothing else.
pub fn identifying_as(mut block: Vec<u8>) -> impl FnMut(Vec<u8>) -> Vec<u8> {
    block.resize(256, 0);
    answering(move |address, count| {
        let offset = address.checked_sub(IDENTITY as usize)?;
        Some(block[offset..][..count].to_vec())
    })
}

/// A device that gives what `read` finds at an address; a write is a read of no bytes.
pub fn answering(read: impl Fn(usize, usize) -> Option<Vec<u8>>) -> impl FnMut(Vec<u8>) -> Vec<u8> {
    move |heard| {
        let requests = heard.split(|&byte| byte == 0).flat_map(cobs::decode_vec);
        let answer = |request: Vec<u8>| {
            let &[sequence, operation, low, high, _, count] = request.first_chunk()?;
            let count = if operation == READ { count } else { 0 };
            let data = read(u16::from_le_bytes([low, high]).into(), count.into())?;
            Some(reply_bytes(sequence, &data))
        };
        requests.filter_map(answer).flatten().collect()
    }
}

fn status_against(device: impl FnMut(Vec<u8>) -> Vec<u8>) -> Run {
    against(panelsmith().arg("status"), device).exits(3)
}

#[test]
fn silence_and_other_devices_are_told_apart() {
    status_against(|_| vec![]).says("nothing answers");
    status_against(|echo| echo).says("another device");
    status_against(|_| b"$GPGGA,,,,,,0*66\r\n".to_vec()).says("another device");
}

#[test]
fn a_real_port_is_timed_by_the_wall_clock() {
    let folder = tempfile::tempdir().unwrap();
    let link = folder.path().join("port");
    let _silent = Terminal::open(&link).unwrap();
    run(&["status", "--port", link.to_str().unwrap()])
        .exits(3)
        .says("nothing answers");
}

#[test]
fn a_foreign_or_newer_identity_is_named() {
    status_against(identifying_as(b"OTHER".to_vec())).says("not a panelsmith bitstream");
    status_against(identifying_as(b"PNSM\x01".to_vec())).says("not a panelsmith bitstream");
    status_against(identifying_as(b"PNSM\x07".to_vec()))
        .says("version 7")
        .says("upgrade");
}

#[test]
fn a_missing_port_or_a_plain_file_is_an_error_and_is_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("port");
    let args = ["status", "--json", "--port", path.to_str().unwrap()];
    assert_eq!(
        run(&args).exits(3).says("does not exist").json()["status"],
        3
    );
    std::fs::write(&path, "mine").unwrap();
    run(&args).exits(3).says("not a serial port");
    assert_eq!(std::fs::read(&path).unwrap(), b"mine");
}

#[test]
fn a_busy_port_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let link = folder.path().join("port");
    let _terminal = Terminal::open(&link).unwrap();
    let _first = Serial::open(&link).unwrap();
    run(&["status", "--port", link.to_str().unwrap()])
        .exits(3)
        .says("is busy");
}

#[test]
fn a_forbidden_port_says_which_group_to_join() {
    const NOBODY: u32 = 65534;
    let folder = tempfile::tempdir().unwrap();
    let (link, program) = (folder.path().join("port"), folder.path().join("panelsmith"));
    let _terminal = Terminal::open(&link).unwrap();
    std::fs::set_permissions(&link, Permissions::from_mode(0o000)).unwrap();
    std::fs::set_permissions(&folder, Permissions::from_mode(0o755)).unwrap();
    // Root may open anything, so another user runs a copy that it can reach.
    let copied = Command::new("cp")
        .arg(panelsmith().get_program())
        .arg(&program)
        .status();
    assert!(copied.unwrap().success());
    let mut command = Command::new(program);
    if folder.path().metadata().unwrap().uid() == 0 {
        command.uid(NOBODY).gid(NOBODY);
    }
    let output = command.args(["status", "--port"]).arg(&link).output();
    Run::from(output.unwrap()).exits(3).says("dialout");
}
