//! Words on the panel that say why there is no picture.

mod decimal;

use super::shape::Shape;
use crate::blocks::{Const, Crossing, Delay, Optional, Timer, constant_bits, cycles};
use crate::contract::codes::InputState;
use crate::video::PixelRequest;
use decimal::Decimal;
use font8x8::legacy::BASIC_LEGACY;
use panelsmith_constraints::InputKind;
use rust_hdl::prelude::*;

/// A shorter loss of the signal gets no words.
const QUIET_SECONDS: f64 = 0.5;
/// Characters in each of the two lines. A character's cell is 8 dots wide and 16 high.
const COLUMNS: usize = 32;
const DOTS: (u32, u32) = (8 * COLUMNS as u32, 32);
/// Cycles from a request to its dot.
const LATENCY: u32 = 8;
/// The characters 0 to 7 stand for the digits of the source's width and height.
const SEEN_SIZE: &str = "\x07\x06\x05\x04x\x03\x02\x01\x00";

/// What to write.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Message {
    /// The input state's code.
    pub state: Bits<3>,
    /// Four decimal digits of the height, and above them four of the width. 15 is a space.
    pub digits: Bits<32>,
}

/// The two lines for `state`.
fn words(shape: &Shape, state: InputState) -> [String; 2] {
    let mode = shape.input.mode;
    let wanted = format!(
        "Use {}x{} at {:.0} Hz",
        mode.hactive,
        mode.vactive,
        mode.refresh_hz()
    );
    let cable = match shape.port.kind {
        InputKind::Dvi => "Check the cable and the source",
        _ => "Check the wires and the source",
    };
    match state {
        InputState::NoClock => ["No signal".into(), cable.into()],
        InputState::NoLock => ["The signal is out of range".into(), wanted],
        InputState::NoEye => ["The signal is too poor".into(), cable.into()],
        InputState::NoVideo => ["The source sends no picture".into(), String::new()],
        InputState::WrongSize => [format!("Cannot show {SEEN_SIZE}"), wanted],
        InputState::WrongTiming => [format!("Wrong timing for {SEEN_SIZE}"), wanted],
        _ => Default::default(),
    }
}

/// Chooses the message, and hands it to the pixel clock between frames.
#[derive(LogicBlock, Default)]
pub struct Announcer {
    /// The oscillator, for the ports down to `height`.
    pub osc: Signal<In, Clock>,
    pub state: Signal<In, Bits<3>>,
    /// The source can be followed.
    pub valid: Signal<In, bool>,
    pub width: Signal<In, Bits<13>>,
    pub height: Signal<In, Bits<13>>,
    /// The pixel clock, for the rest.
    pub clock: Signal<In, Clock>,
    pub blanking: Signal<In, bool>,
    pub message: Signal<Out, Message>,
    quiet_cycles: Const<Bits<32>>,
    silent_state: Const<Bits<3>>,
    quiet: Timer,
    width_digits: Decimal,
    height_digits: Decimal,
    height_text: Signal<Local, Bits<16>>,
    crossing: Crossing<Message>,
}

impl Announcer {
    pub fn new(osc_hz: f64, wait_divisor: u32) -> Self {
        Self {
            quiet_cycles: constant_bits(cycles(osc_hz, QUIET_SECONDS / f64::from(wait_divisor))),
            silent_state: constant_bits(InputState::Locked.code()),
            ..Default::default()
        }
    }
}

impl Logic for Announcer {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, osc, quiet, width_digits, height_digits);
        self.quiet.tick.next = true;
        self.quiet.limit.next = self.quiet_cycles.val();
        self.quiet.restart.next = self.valid.val();
        self.width_digits.value.next = self.width.val();
        self.height_digits.value.next = self.height.val();
        // The height follows the x at once, so its space goes to the end.
        self.height_text.next = self.height_digits.digits.val();
        if self.height_digits.digits.val().get_bits::<4>(12).all() {
            self.height_text.next = (self.height_digits.digits.val() << 4) | 15;
        }

        self.crossing.from_clock.next = self.osc.val();
        self.crossing.to_clock.next = self.clock.val();
        self.crossing.accept.next = self.blanking.val();
        self.crossing.data_in.next.digits = bit_cast::<32, 16>(self.height_text.val())
            | (bit_cast::<32, 16>(self.width_digits.digits.val()) << 16);
        self.crossing.data_in.next.state = self.silent_state.val();
        if self.quiet.expired.val() {
            self.crossing.data_in.next.state = self.state.val();
        }
        self.message.next = self.crossing.data_out.val();
    }
}

/// Draws the message in the middle of the panel. All ports are on `clock`.
#[derive(LogicBlock, Default)]
pub struct Notice {
    pub clock: Signal<In, Clock>,
    pub request: Signal<In, PixelRequest>,
    pub message: Signal<In, Message>,
    /// The request's pixels are part of a letter.
    pub ink: Signal<Out, bool>,
    left: Const<Bits<13>>,
    top: Const<Bits<13>>,
    /// A dot is a square of 1 << this many pixels.
    dot_shift: Const<Bits<3>>,
    from_left: DFF<Bits<13>>,
    from_top: DFF<Bits<13>>,
    /// These two count dots.
    column: DFF<Bits<13>>,
    row: DFF<Bits<13>>,
    /// By state, line and column.
    text: Optional<SyncROM<Bits<7>, 9>>,
    written: DFF<Bits<7>>,
    digits: Signal<Local, Bits<32>>,
    digit_offset: Signal<Local, Bits<5>>,
    digit: Signal<Local, Bits<4>>,
    character: DFF<Bits<7>>,
    /// By character and row. The leftmost dot is lowest.
    font: Optional<SyncROM<Bits<8>, 10>>,
    dots: DFF<Bits<8>>,
    font_row: Delay<Bits<3>>,
    font_column: Delay<Bits<3>>,
    in_letter: Delay<bool>,
    late: Delay<bool>,
}

impl Notice {
    /// `ink` comes `latency` cycles after its request.
    pub fn new(shape: &Shape, latency: u32) -> Self {
        let format = shape.format;
        let room = (format.width * 3 / 4 / DOTS.0).min(format.height / DOTS.1);
        let dot_shift = room.max(format.per_clock).ilog2();
        let left = (format.width - (DOTS.0 << dot_shift)) / 2;
        let lines = InputState::ALL
            .iter()
            .flat_map(|&state| words(shape, state));
        let text = lines.flat_map(|line| format!("{line:^COLUMNS$.COLUMNS$}").into_bytes());
        let font = BASIC_LEGACY.iter().flatten();
        Self {
            left: constant_bits(left - left % format.per_clock),
            top: constant_bits((format.height - (DOTS.1 << dot_shift)) / 2),
            dot_shift: constant_bits(dot_shift),
            text: Optional::new(text.map(|code| u32::from(code).to_bits()).into()),
            font: Optional::new(font.map(|dots| dots.to_bits()).into()),
            font_row: Delay::new(3),
            font_column: Delay::new(5),
            in_letter: Delay::new(5),
            late: Delay::new(latency - (LATENCY - 1)),
            ..Default::default()
        }
    }
}

impl Logic for Notice {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, from_left, from_top, column, row, text, written);
        clock!(self, clock, character, font, dots, font_row, font_column);
        clock!(self, clock, in_letter, late);
        self.from_left.d.next = bit_cast::<13, 12>(self.request.val().x) - self.left.val();
        self.from_top.d.next = bit_cast::<13, 12>(self.request.val().y) - self.top.val();
        self.column.d.next = self.from_left.q.val() >> self.dot_shift.val();
        self.row.d.next = self.from_top.q.val() >> self.dot_shift.val();

        // The lower half of each cell is the space between the lines.
        self.in_letter.data_in.next = !self.column.q.val().get_bits::<5>(8).any()
            && !self.row.q.val().get_bits::<8>(5).any()
            && !self.row.q.val().get_bit(3);
        self.font_row.data_in.next = self.row.q.val().get_bits::<3>(0);
        self.font_column.data_in.next = self.column.q.val().get_bits::<3>(0);
        self.text.address.next = (bit_cast::<9, 3>(self.message.val().state) << 6)
            | (bit_cast::<9, 1>(self.row.q.val().get_bits::<1>(4)) << 5)
            | bit_cast::<9, 5>(self.column.q.val().get_bits::<5>(3));
        self.written.d.next = self.text.data.val();

        self.digits.next = self.message.val().digits;
        self.digit_offset.next = self.written.q.val().get_bits::<5>(0) << 2;
        self.digit.next = self
            .digits
            .val()
            .get_bits::<4>(self.digit_offset.val().index());
        if self.written.q.val().get_bits::<2>(5).any() {
            self.character.d.next = self.written.q.val();
        } else if self.digit.val().all() {
            self.character.d.next = 0x20.into();
        } else {
            self.character.d.next = bit_cast::<7, 4>(self.digit.val()) | 0x30;
        }
        self.font.address.next = (bit_cast::<10, 7>(self.character.q.val()) << 3)
            | bit_cast::<10, 3>(self.font_row.data_out.val());
        self.dots.d.next = self.font.data.val();
        self.late.data_in.next = self.in_letter.data_out.val()
            && self
                .dots
                .q
                .val()
                .get_bit(self.font_column.data_out.val().index());
        self.ink.next = self.late.data_out.val();
    }
}
