//! Readings that no sound emulator gives, from a board whose registers never change.

use super::ports::{against, answering};
use crate::common::{Run, panelsmith};
use panelsmith_constraints::{Board, Plan};
use panelsmith_hdl::codes::{Fault, TrainingStep};
use panelsmith_hdl::registers::{self, Register, sink_status};
use panelsmith_panel::Panel;

fn run_on(panel: &str, readings: &[(Register, u32)], line: &str) -> Run {
    let board = Board::builtin("ecp5-evn").unwrap();
    let plan = Plan::new(&Panel::builtin(panel).unwrap(), &board).unwrap();
    let mut memory = vec![0; 256];
    for (register, value) in readings {
        memory[register.address as usize..][..4].copy_from_slice(&value.to_le_bytes());
    }
    memory.extend(panelsmith_hdl::identity(&plan, &Default::default()).to_bytes());
    let device = answering(|address, count| Some(memory.get(address..address + count)?.to_vec()));
    against(panelsmith().args(line.split(' ')), device)
}

#[test]
fn status_warns_if_the_panel_offers_more_than_was_built() {
    let offering = |lanes| {
        let readings = [(registers::SINK_RATE, 20), (registers::SINK_LANES, lanes)];
        run_on("B140RW01-V2", &readings, "status").exits(0)
    };
    offering(2)
        .says("2 x 5.4 Gb/s")
        .says("--lanes 2 --rate 2.7");
    assert!(!offering(1).stdout.contains("--lanes"));
}

#[test]
fn status_suggests_assr_only_where_it_is_offered_and_video_runs() {
    let status = |offered, step: TrainingStep| {
        let readings = [
            (registers::SINK_LANES, 1),
            (registers::SINK_ASSR, offered),
            (registers::TRAINING, step.code()),
            (registers::SINK_STATUS, 1 << sink_status::POLLED.low),
        ];
        run_on("B140RW01-V2", &readings, "status").exits(0)
    };
    status(1, TrainingStep::Video)
        .says("flickers or stays dark, build with --assr")
        .says("does not take the video; build with --assr");
    assert!(!status(0, TrainingStep::Video).stdout.contains("--assr"));
    assert!(!status(1, TrainingStep::Failed).stdout.contains("--assr"));
}

#[test]
fn status_explains_a_split_link() {
    let readings = [
        (registers::FAULT, Fault::Capabilities.code()),
        (registers::FAULT_CAUSE, Fault::NoMode.code()),
        (registers::SINK_RATE, 10),
        (registers::SINK_LANES, 4),
        (registers::SINK_STATUS, 1 << sink_status::SPLIT_LINK.low),
    ];
    let run = run_on("B140RW01-V2", &readings, "status")
        .exits(0)
        .says("split link (MSO): it wants");
    assert!(!run.stdout.contains("--lanes"));
}

#[test]
fn a_wait_ends_if_the_request_changes_or_the_clock_stands_still() {
    run_on("B140RTN02.1", &[], "power on")
        .exits(3)
        .says("button");
    run_on("B140RTN02.1", &[(registers::REQUEST, 1)], "power on")
        .exits(3)
        .says("did not end");
}

#[test]
fn an_unknown_code_asks_for_an_upgrade() {
    run_on("B140RTN02.1", &[(registers::FAULT, 16)], "status")
        .exits(3)
        .says("unknown code 16");
}

#[test]
fn a_pin_that_a_built_in_panel_lacks_is_refused() {
    run_on("B141PW01-V3", &[], "set dcr on")
        .exits(2)
        .says("no dcr_en pin");
}
