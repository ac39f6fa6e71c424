use crate::common::*;
use base64::Engine;
use panelsmith_panel::Edid;

fn hex(bytes: &[u8], prefix: &str, joint: &str) -> String {
    let words: Vec<String> = bytes
        .iter()
        .map(|byte| format!("{prefix}{byte:02x}"))
        .collect();
    words.join(joint)
}

fn spaced(bytes: &[u8]) -> String {
    hex(bytes, "", " ")
}

fn ascii(bytes: &[u8]) -> String {
    bytes
        .iter()
        .map(|&byte| {
            if (32..127).contains(&byte) {
                char::from(byte)
            } else {
                '.'
            }
        })
        .collect()
}

fn rows(bytes: &[u8], length: usize, row: impl Fn(usize, &[u8]) -> String) -> String {
    bytes
        .chunks(length)
        .enumerate()
        .map(|(index, chunk)| row(index * length, chunk) + "\n")
        .collect()
}

/// Like `hexdump -C`, which writes `*` for repeated rows.
fn squeezed(bytes: &[u8], row: impl Fn(usize, &[u8]) -> String) -> String {
    let repeats = |at: usize| at >= 16 && bytes[at..at + 16] == bytes[at - 16..at];
    let all = rows(bytes, 16, |at, chunk| {
        if repeats(at) {
            "*".into()
        } else {
            row(at, chunk)
        }
    });
    let mut lines: Vec<&str> = all.lines().collect();
    lines.dedup();
    format!("{}\n{:08x}\n", lines.join("\n"), bytes.len())
}

fn hexdump_c(bytes: &[u8]) -> String {
    squeezed(bytes, |at, b| {
        format!(
            "{at:08x}  {}  {}  |{}|",
            spaced(&b[..8]),
            spaced(&b[8..]),
            ascii(b)
        )
    })
}

fn i2cdump(bytes: &[u8]) -> String {
    "No size specified (using byte-data access)\nI will probe file /dev/i2c-1, address 0x50, mode byte\n     \
     0  1  2  3  4  5  6  7  8  9  a  b  c  d  e  f    0123456789abcdef\n"
        .to_owned()
        + &rows(bytes, 16, |at, b| format!("{at:02x}: {}    {}", spaced(b), ascii(b)))
}

fn xrandr(bytes: &[u8]) -> String {
    format!(
        "eDP-1 connected 1600x900+0+0 (0x48) normal 309mm x 174mm\n\tIdentifier: 0x42\n\tEDID: \n{}\
         \tGUID: 0000000000000000\n\tCTM: 0 1 0 0 0 0 0 0\n\tBACKLIGHT: 15\n",
        rows(bytes, 16, |_, b| format!("\t\t{}", hex(b, "", "")))
    )
}

fn registry(bytes: &[u8]) -> String {
    format!(
        "Windows Registry Editor Version 5.00\n\n[HKEY_LOCAL_MACHINE\\SYSTEM\\CurrentControlSet\\Enum\\\
         DISPLAY\\AUO213E\\4&1a&0&UID0\\Device Parameters]\n\"EDID\"=hex:{},\\\n{}\n\"Other\"=hex:01,02\n",
        hex(&bytes[..22], "", ","),
        rows(&bytes[22..], 25, |_, b| format!("  {},\\", hex(b, "", ",")))
            .trim_end_matches([',', '\\', '\n'])
    )
}

fn old_edid_decode(bytes: &[u8]) -> String {
    let fields = [
        ("header", 8),
        ("serial number", 18),
        ("version", 20),
        ("basic params", 25),
        ("chroma info", 35),
        ("established", 38),
        ("standard", 54),
        ("descriptor 1", 72),
        ("descriptor 2", 90),
        ("descriptor 3", 108),
        ("descriptor 4", 126),
        ("extensions", 127),
        ("checksum", 128),
    ];
    let mut start = 0;
    let lines = fields.map(|(name, end)| {
        format!(
            "{name}:  {}\n",
            spaced(&bytes[std::mem::replace(&mut start, end)..end])
        )
    });
    lines.concat() + &rows(&bytes[128..], 16, |_, b| spaced(b))
}

fn intel_hex(bytes: &[u8]) -> String {
    let record = |at: usize, data: &[u8]| {
        let mut record = [&[data.len() as u8, (at >> 8) as u8, at as u8, 0], data].concat();
        record.push(
            record
                .iter()
                .fold(0, |sum: u8, &byte| sum.wrapping_sub(byte)),
        );
        format!(":{}", hex(&record, "", ""))
    };
    rows(bytes, 16, record) + ":00000001FF\n"
}

pub fn forms(e: &[u8]) -> Vec<(&'static str, String)> {
    let swapped = |b: &[u8]| {
        b.chunks(2)
            .map(|w| format!(" {:02x}{:02x}", w[1], w[0]))
            .collect::<String>()
    };
    let groups = |b: &[u8]| {
        b.chunks(2)
            .map(|w| hex(w, "", "") + " ")
            .collect::<String>()
    };
    let commented =
        |at, b: &[u8]| format!("  /* 0x{at:02x} */ {}, // 0x12, 0x34", hex(b, "0x", ", "));
    let kernel = |at: usize, b: &[u8]| {
        format!(
            "[    2.{:06}] \t[{:02x}] BAD  {}",
            100 + at,
            at / 128,
            spaced(b)
        )
    };
    let headings = format!("    {}\n", spaced(&Vec::from_iter(0..16)));
    vec![
        ("one word", hex(e, "", "")),
        ("one line", spaced(e)),
        (
            "wrapped by mail",
            rows(hex(e, "", "").as_bytes(), 75, |_, b| ascii(b)),
        ),
        ("a byte a line", hex(e, "", "\n")),
        ("four a line", rows(e, 4, |_, b| spaced(b))),
        ("colons", hex(e, "", ":")),
        ("hyphens", rows(e, 16, |_, b| hex(b, "", "-"))),
        ("escapes", format!("b'{}'", hex(e, "\\x", ""))),
        (
            "coloured",
            rows(e, 16, |_, b| hex(b, "\u{1b}[1;32m", "\u{1b}[0m ")),
        ),
        ("decimal", rows(e, 1, |_, b| b[0].to_string())),
        ("xrandr", xrandr(e)),
        ("xrandr, pasted", xrandr(e).replace('\t', "    ")),
        (
            "xxd",
            rows(e, 16, |at, b| {
                format!("{at:08x}: {} {}", groups(b), ascii(b))
            }),
        ),
        ("hexdump -C", hexdump_c(e)),
        (
            "hexdump",
            squeezed(e, |at, b| format!("{at:07x}{}", swapped(b))),
        ),
        ("i2cdump", i2cdump(e)),
        (
            "ddcutil",
            rows(e, 16, |at, b| {
                format!("      +{at:04x}   {}   {}", spaced(b), ascii(b))
            }),
        ),
        (
            "decimal offsets",
            rows(e, 10, |at, b| format!("{at:03} | {}", spaced(b))),
        ),
        (
            "bare offsets",
            rows(e, 128, |_, block| {
                headings.clone() + &rows(block, 16, |at, b| format!("{at:02x}  {}", spaced(b)))
            }),
        ),
        ("kernel", rows(e, 16, kernel)),
        (
            "kernel, interleaved",
            rows(e, 16, |at, b| {
                kernel(at, b) + "\n[    2.5] usb 1-1: new device 10 at 12"
            }),
        ),
        (
            "old kernel",
            rows(e, 16, |_, b| {
                format!("Jan 10 12:00:00 pc kernel: <3>{}  {}", spaced(b), ascii(b))
            }),
        ),
        (
            "Xorg",
            rows(e, 16, |_, b| {
                format!("[    24.310] (II) modeset(0): \t{}", hex(b, "", ""))
            }),
        ),
        (
            "C",
            format!(
                "/* 0xff, */\nconst u8 edid[0x100] = {{\n{}}};",
                rows(e, 8, commented)
            ),
        ),
        (
            "C, short numbers",
            format!(
                "u8 e[128] = {{{}}};",
                hex(e, "0x", ",").replace("0x0", "0x")
            ),
        ),
        ("registry", registry(e)),
        (
            "ioreg",
            format!(
                "  | |   \"IODisplayEDID\" = <{}>\n  | |   \"Other\" = <0102>",
                hex(e, "", "")
            ),
        ),
        (
            "XML",
            rows(e, 128, |at, b| {
                format!("<BLOCK{0}>\n{1}\n</BLOCK{0}>", at / 128, hex(b, "", ""))
            }),
        ),
        ("old edid-decode", old_edid_decode(e)),
        ("Intel HEX", intel_hex(e)),
    ]
}

/// `text` as it arrives: shouted, quoted, surrounded, and saved on Windows.
pub fn dressings(text: &str) -> [Vec<u8>; 5] {
    let windows = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
    [
        text.into(),
        text.to_uppercase().into(),
        text.lines()
            .map(|line| format!("> > {line}\n"))
            .collect::<String>()
            .into(),
        format!(
            "On 10 Dec 2020, Ada wrote:\n$ cat /sys/class/drm/*/edid\n{text}\nIs it dead? 00 ff\n"
        )
        .into(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ]
}

#[test]
fn every_form_gives_the_binary() {
    for edid in samples() {
        for (form, text) in forms(&edid) {
            dressings(&text)
                .iter()
                .for_each(|text| assert_finds(text, &edid, form));
        }
        let base64 = base64::engine::general_purpose::STANDARD.encode(&edid);
        let plist = format!(
            "<data>\n{}</data>",
            rows(base64.as_bytes(), 68, |_, b| format!("\t{}", ascii(b)))
        );
        assert_finds(plist, &edid, "base64");
    }
}

#[test]
fn what_follows_a_dump_is_not_taken_for_its_missing_extension() {
    let edid = patched(&builtin_edid("B140RW01-V0"), 0x7E, &[1]);
    for (form, text) in forms(&edid) {
        assert_finds(
            text + &"\nVIC 16: 1920x1080 60 Hz, 0x12 at 10 20".repeat(200),
            &edid,
            form,
        );
    }
}

#[test]
fn a_dump_may_have_more_than_the_edid() {
    let edid = builtin_edid("B140RW01-V0");
    let blank_extension = extended(&edid, &[]);
    assert_finds(hexdump_c(&blank_extension), &blank_extension, "ending in *");
    assert_finds(i2cdump(&edid.repeat(2)), &edid, "wrapped round");
    for lead in [3, 12, 32] {
        let image = [&vec![0x55; lead][..], &edid, &vec![0xFF; 128 - lead]].concat();
        assert_finds(hexdump_c(&image), &edid, "inside an image");
    }
}

#[test]
fn several_edids_are_all_found_and_repeats_count_once() {
    let [a, b, c] = ["B140RW01-V0", "B140XTT01.2", "B141PW01-V3"].map(builtin_edid);
    let a = patched(&a, 0x7E, &[1]);
    let all = [&a[..], &b, &a, &c];
    let mixed = xrandr(&a) + &hexdump_c(&b) + &i2cdump(&a) + &registry(&c);
    for input in [
        all.concat(),
        spaced(&all.concat()).into(),
        all.map(xrandr).concat().into(),
        mixed.into(),
    ] {
        let found: Vec<_> = Edid::find(&input)
            .unwrap()
            .into_iter()
            .map(|found| found.bytes)
            .collect();
        assert_eq!(found, [&a[..], &b, &c]);
    }
}

#[test]
fn a_cut_edid_beside_a_whole_one_is_not_passed_over() {
    let text = xrandr(&builtin_edid("B140RW01-V0")[..64]) + &xrandr(&builtin_edid("B140XTT01.2"));
    let found = Edid::find(text.as_bytes()).unwrap();
    assert_eq!(
        found
            .iter()
            .map(|f| (f.line, f.parse(true).is_ok()))
            .collect::<Vec<_>>(),
        [(Some(4), false), (Some(14), true)]
    );
}

#[test]
fn a_damaged_dump_names_the_line() {
    let edid = &samples()[0];
    let dump = i2cdump(edid);
    assert_says(
        refusal(dump.replace("f8 2a", "XX XX")),
        "line 7 should hold the bytes from 0x30",
    );
    assert_says(refusal(dump.replace("f8 2a", "XX XX")), "failed read");
    let without_a_row: Vec<&str> = dump
        .lines()
        .filter(|line| !line.starts_with("20:"))
        .collect();
    assert_says(
        refusal(without_a_row.join("\n")),
        "line 6 should hold the bytes from 0x20",
    );
    assert_says(refusal(xrandr(edid).replace("f82a", "f8Za")), "line 7");
    assert_says(refusal(dump.replace("f8 2a", "f9 2a")), "checksum");
}

#[test]
fn false_starts_in_a_long_log_do_not_hide_the_edid() {
    let edid = builtin_edid("B140RW01-V0");
    let log = "[ 1.0] reg 00 is ff\n[ 1.1] wrote 00\n".repeat(5000) + &xrandr(&edid);
    assert_finds(log, &edid, "a long log");
}

#[test]
fn a_flood_of_headers_is_refused() {
    let flood: Vec<u8> = (0..=300u16)
        .flat_map(|n| patched(&samples()[1], 10, &n.to_le_bytes()))
        .collect();
    assert_says(refusal(&flood), "more than 256");
    assert_says(refusal("00ffffffffffff00".repeat(50_000)), "more than 256");
}

#[test]
#[ignore = "needs xxd, hexdump, od and edid-decode"]
fn real_tools_output_gives_the_binary() {
    let commands = [
        "xxd",
        "xxd -p",
        "xxd -i",
        "xxd -u -g1",
        "xxd -g4",
        "xxd -e",
        "xxd -c4",
        "xxd -c24",
        "xxd -c32",
        "xxd -a",
        "hexdump",
        "hexdump -C",
        "hexdump -x",
        "hexdump -v",
        "od -tx1",
        "od -x",
        "od -Ax -tx1z",
        "od -Ad -tx1",
        "od -An -v -tx1",
        "od -An -v -tu1",
        "base64",
        "edid-decode",
        "edid-decode --check",
        "edid-decode -o hex - -",
        "edid-decode -o xml - -",
        "edid-decode -o carray - -",
    ];
    for edid in samples() {
        for command in commands {
            assert_finds(tool(command, &edid).stdout, &edid, command);
        }
    }
}

/// As Python's `repr` writes it.
fn python(bytes: &[u8], quote: char) -> String {
    let escaped = bytes.escape_ascii().to_string();
    let other = if quote == '"' { '\'' } else { '"' };
    format!(
        "b{quote}{}{quote}",
        escaped.replace(&format!("\\{other}"), &other.to_string())
    )
}

#[test]
fn roms_sketches_and_bytes_literals_are_read() {
    for name in ["B140RTN02.1", "B140RW01-V0", "B141PW01-V3"] {
        let e = &panelsmith_panel::Panel::builtin(name).unwrap().edid;
        let each = |row: &dyn Fn(usize, u8) -> String| rows(e, 1, |at, b| row(at, b[0]));
        let list = |word: &dyn Fn(&u8) -> String| rows(e, 8, |_, b| b.iter().map(word).collect());
        for text in [
            format!(
                "reg [7:0] rom [0:127];\n{}",
                each(&|at, b| format!("rom[{at}] = 8'h{b:02X}; // 8'h12"))
            ),
            each(&|at, b| format!("7'h{at:x}: data <= 8'd{b};")) + "default: data <= 8'h00;",
            format!(
                "logic [7:0] rom [0:127] = '{{{}}};",
                list(&|b| format!("8'h{b:x}, "))
            ),
            format!("localparam EDID = 1024'h{};", hex(e, "", "_")),
            format!(
                "constant rom : rom_t := (\n{});",
                list(&|b| format!("x\"{b:02X}\", "))
            ),
            each(&|at, b| format!("{at} => X\"{b:02x}\", -- x\"12\"")),
            each(&|at, b| format!("when x\"{at:02x}\" => data <= x\"{b:02x}\";")),
            each(&|at, b| format!("rom({at}) <= x\"{b:02x}\";")),
            format!("Reading EDID\n{}Done", list(&|b| format!("{b:X} "))),
            list(&|b| format!("{b:X},")).replace('\n', ""),
            each(&|_, b| format!("{b:X}")),
            format!(">>> edid\n{}\n>>> ", python(e, '\'')),
            format!("edid = (\n{})", rows(e, 16, |_, b| python(b, '"'))),
        ] {
            let found =
                Edid::find(text.as_bytes()).unwrap_or_else(|error| panic!("{error}: {text}"));
            assert_eq!(
                Vec::from_iter(found.iter().map(|found| &found.bytes)),
                [e],
                "{text}"
            );
        }
        let sparse = each(&|at, b| format!("{at}: d = 8'h{b:02x};")).replace("\n70:", "\n//")
            + "default: d = 8'h00;";
        let error = Edid::find(sparse.as_bytes()).unwrap()[0]
            .parse(false)
            .unwrap_err();
        assert!(
            error.to_string().contains("should hold byte 0x46"),
            "{error}"
        );
    }
}

#[test]
fn rows_that_were_joined_into_one_line_are_read() {
    for edid in samples() {
        let logged = rows(&edid, 16, |_, row| {
            format!("[ 31.5] (II) intel(0): {}", hex(row, "", ""))
        });
        let kept = |(form, _): &(&str, String)| ["xxd", "hexdump -C", "i2cdump"].contains(form);
        let mut dumps: Vec<_> = forms(&edid).into_iter().filter(kept).collect();
        dumps.push(("Xorg", logged));
        assert_eq!(dumps.len(), 4);
        for (form, text) in dumps {
            assert_finds(format!("Code:{}", text.replace('\n', " ")), &edid, form);
        }
    }
}

#[test]
fn the_type_before_each_block_of_an_inf_file_is_no_byte() {
    let edid = &samples()[0];
    let inf = rows(edid, 128, |at, block| {
        format!(
            "HKR,EDID_OVERRIDE,\"{}\",0x01,{}",
            at / 128,
            hex(block, "0x", ",")
        )
    });
    assert_finds(inf, edid, "INF");
}

#[test]
fn a_short_ioreg_value_is_not_filled_up_from_the_next_property() {
    let edid = &samples()[0];
    let text = format!(
        "\"IODisplayEDID\" = <{}>\n\"Other\" = <0102>",
        hex(&edid[..254], "", "")
    );
    assert_eq!(Edid::find(text.as_bytes()).unwrap()[0].bytes, edid[..254]);
}

#[test]
fn a_damaged_field_of_old_edid_decode_is_not_passed_over() {
    let text = old_edid_decode(&samples()[0]).replace("version:", "versio");
    assert_says(refusal(text), "line 3");
}
