//! docs/registers.md, from the table that the gateware is made of.

use panelsmith_hdl::codes::*;
use panelsmith_hdl::registers::{self, Access};
use std::path::{Path, PathBuf};

const INTRODUCTION: &str = "\
# Registers

This is the reference for a program that drives a board itself, and for the codes that `status` and
the LEDs show. For example, writing 50 to `brightness` dims the backlight to half.

A register takes four aligned bytes, with the lowest byte first. The board samples a register when
you read its first byte, and a write takes effect when its last byte arrives. Registers that hold
several values are listed again under [Fields](#fields). [The protocol](protocol.md) explains how to
read and write them.

<!-- Generated from hdl/src/contract; CONTRIBUTING.md says how. -->

| address | name | bits | access | holds |
|---|---|---|---|---|
";

pub fn page(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../docs")
        .join(name)
}

macro_rules! code_tables {
    ($($title:literal $type:ident,)+) => {
        [$({
            let row = |code: &$type| format!("| {} | `{}` | {} |\n", code.code(), code.name(), code.meaning());
            let rows: String = $type::ALL.iter().map(row).collect();
            format!("\n## {} codes\n\n| code | name | meaning |\n|---|---|---|\n{rows}", $title)
        }),+].concat()
    };
}

fn field_table(register: &registers::Register) -> String {
    let row = |field: &registers::Field| {
        let bits = match field.bits {
            1 => field.low.to_string(),
            bits => format!("{}:{}", field.low + bits - 1, field.low),
        };
        format!("| {bits} | `{}` | {} |\n", field.name, field.meaning)
    };
    let rows: String = register.fields.iter().map(row).collect();
    if rows.is_empty() {
        return rows;
    }
    format!(
        "\n| bits of `{}` | name | holds |\n|---|---|---|\n{rows}",
        register.name
    )
}

fn reference() -> String {
    let row = |register: &registers::Register| {
        let access = match register.access {
            Access::Setting => "read, write",
            Access::Command => "write",
            Access::Reading => "read",
        };
        format!(
            "| {:#04x} | `{}` | {} | {access} | {} |\n",
            register.address, register.name, register.bits, register.meaning
        )
    };
    let rows: String = registers::ALL.iter().map(row).collect();
    let fields: String = registers::ALL.iter().map(field_table).collect();
    let codes = code_tables! {
        "Power request" PowerRequest,
        "Power state" PowerState,
        "Fault" Fault,
        "Pattern" PatternCode,
        "EDID state" EdidState,
        "Training step" TrainingStep,
        "DPCD state" DpcdState,
        "Input state" InputState,
    };
    format!("{INTRODUCTION}{rows}\n## Fields\n{fields}{codes}")
}

#[test]
fn the_register_reference_is_current() {
    if std::env::var_os("PANELSMITH_BLESS").is_some() {
        std::fs::write(page("registers.md"), reference()).unwrap();
    }
    let written = std::fs::read_to_string(page("registers.md")).unwrap();
    assert!(
        written == reference(),
        "docs/registers.md is stale; set PANELSMITH_BLESS=1"
    );
}

#[test]
fn the_fault_tree_has_every_fault() {
    let tree = std::fs::read_to_string(page("bring-up.md")).unwrap();
    for fault in &Fault::ALL[1..] {
        assert!(tree.contains(&format!("`{}`", fault.name())), "{fault:?}");
    }
}
