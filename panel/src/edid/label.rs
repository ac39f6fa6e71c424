//! What an EDID repeats of the label on the back of the panel.

use super::{Edid, Interface, TAG_TEXT, descriptors, make, tag};

/// The largest laptop panels, of 18.4 inches, are 41 cm wide.
const WIDEST_LAPTOP_MM: u32 = 425;
/// The established timings of bytes 0x23 and 0x24 that are not at 60 Hz. They come from the days
/// of tubes, and a bare panel has no scaler to show them.
const TUBE_MODES: [u8; 2] = [0xDE, 0xF7];
/// Chrontel, NXP, Realtek, ITE and Analogix make bridges with an EDID of their own, and no panels.
const BRIDGE_MAKERS: [&str; 5] = ["CHR", "PTN", "RTK", "ITE", "ANX"];
const DELL_PART_LENGTH: usize = 5;

impl Edid {
    /// The maker's model number, if the EDID has it in full.
    pub fn model(&self) -> Option<String> {
        if self.dell_part().is_some() {
            return None;
        }
        let is_model = |text: &&String| {
            let count = |is: fn(&u8) -> bool| text.bytes().filter(is).count();
            let (digits, letters) = (count(u8::is_ascii_digit), count(u8::is_ascii_uppercase));
            let marks = count(|byte| b" -.+".contains(byte));
            digits >= 3 && letters > 0 && text.len() >= 6 && digits + letters + marks == text.len()
        };
        let texts = self.name.iter().chain(&self.texts);
        let text = texts.filter(is_model).max_by_key(|text| text.len())?;
        let is_samsung = ["SEC", "SDC"].contains(&self.vendor.as_str());
        let lacks_series = is_samsung && text.starts_with(|c: char| c.is_ascii_digit());
        Some(format!("{}{text}", if lacks_series { "LTN" } else { "" }))
    }

    /// Dell's part number as its label has it (`0V3YHF`), and the shortened model number
    /// (`B140RTN`) that such an EDID holds in place of the whole one.
    pub fn dell_part(&self) -> Option<(String, String)> {
        let third = descriptors(&self.bytes).nth(2)?;
        let (part, rest) = third[5..].split_at(DELL_PART_LENGTH);
        let text = |bytes: &[u8]| -> String {
            let letters = bytes.iter().take_while(|byte| byte.is_ascii_alphanumeric());
            letters.map(|&byte| char::from(byte)).collect()
        };
        // A revision stands between the two: in binary, or in SPWG's layout also as a digit.
        let is_dell = match (rest[0], self.link_hint().is_some()) {
            (b'0'..=b'9', is_spwg) => is_spwg,
            (b'\n' | b' '..=b'~', _) => false,
            (_, is_spwg) => is_spwg || rest[1].is_ascii_alphanumeric(),
        };
        (is_dell && tag(third) == Some(TAG_TEXT) && part.iter().all(u8::is_ascii_alphanumeric))
            .then(|| (format!("0{}", text(part)), text(&rest[1..])))
    }

    /// Whether this could be a laptop panel's, and not a monitor's, a bridge's or an AV receiver's.
    pub fn is_laptop_panel(&self) -> bool {
        self.foreign_sign().is_none()
    }

    /// Why this is not a bare laptop panel's EDID.
    pub(crate) fn foreign_sign(&self) -> Option<String> {
        let width_mm = self.size_mm.map_or(0, |(width, _)| width);
        let has_tube_modes =
            (self.bytes[0x23..].iter().zip(TUBE_MODES)).any(|(byte, modes)| byte & modes != 0);
        let sign = match self.interface {
            _ if width_mm > WIDEST_LAPTOP_MM => {
                format!("a display {} cm wide", (width_mm + 5) / 10)
            }
            Some(input @ (Interface::Analog | Interface::Hdmi)) => {
                format!("a display with an {input} input")
            }
            _ if self.traits.takes_audio_or_hdmi => "a device that takes audio or HDMI".into(),
            _ if has_tube_modes => "a display that lists a tube's frame rates".into(),
            _ if BRIDGE_MAKERS.contains(&self.vendor.as_str()) => {
                format!("a device from the chip maker {}", self.vendor)
            }
            _ => return None,
        };
        Some(sign)
    }

    /// Whether panelsmith made it for a panel that had no EDID.
    pub(crate) fn is_ours(&self) -> bool {
        self.bytes[8..10] == make::VENDOR
    }
}
