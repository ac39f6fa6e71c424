//! What a register is, and the macros that turn the table into constants and a register file.

/// What the host may do with a register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// Read and write.
    Setting,
    /// A write starts something; a read gives 0.
    Command,
    /// Read only.
    Reading,
}

/// A register: four bytes, the lowest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Register {
    /// Its name in the reference.
    pub name: &'static str,
    /// The address of its first byte.
    pub address: u32,
    /// How many of its low bits mean something.
    pub bits: u32,
    /// What the host may do with it.
    pub access: Access,
    /// What it holds.
    pub meaning: &'static str,
    /// Its parts, if it holds more than one value.
    pub fields: &'static [Field],
}

/// Neighbouring bits of a register that hold one value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Field {
    /// Its name in the reference.
    pub name: &'static str,
    /// The address of its register.
    pub address: u32,
    /// Its lowest bit.
    pub low: u32,
    /// Its width.
    pub bits: u32,
    /// What it holds.
    pub meaning: &'static str,
}

impl Field {
    /// The field's value, given that of its register.
    pub fn of(self, register: u32) -> u32 {
        register >> self.low & u32::MAX >> (32 - self.bits)
    }
}

/// All four bytes, since a later release may make the register wider.
impl From<Register> for Field {
    fn from(register: Register) -> Self {
        Self {
            name: register.name,
            address: register.address,
            low: 0,
            bits: 32,
            meaning: register.meaning,
        }
    }
}

/// Whether `fields` lie as those of a struct do: from bit 0, with no gap.
pub const fn are_packed(fields: &[Field], from: u32) -> bool {
    match fields {
        [] => true,
        [first, rest @ ..] => first.low == from && are_packed(rest, from + first.bits),
    }
}

/// A module of constants for one register's fields. A reading also gets a struct of them, which is
/// what the gateware hands to the register file.
macro_rules! fields {
    ($register:ident $number:tt $packed:ident
        { $($low:tt $constant:ident $name:ident: $type:ty, $doc:literal,)+ }
    ) => {
        fields!($register $number { $($low $constant $name: $type, $doc,)+ });
        const _: () = assert!(declare::are_packed($register::ALL, 0));

        #[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
        pub(crate) struct $packed {
            $(pub $name: $type,)+
        }
    };
    ($register:ident $number:tt { $($low:tt $constant:ident $name:ident: $type:ty, $doc:literal,)+ }) => {
        #[doc = concat!("The fields of the register `", stringify!($register), "`.")]
        pub mod $register {
            use super::*;

            $(#[doc = $doc]
            pub const $constant: Field = Field {
                name: stringify!($name),
                address: 4 * $number,
                low: $low,
                bits: <$type as Synth>::BITS as u32,
                meaning: $doc,
            };)+
            pub(super) const ALL: &[Field] = &[$($constant),+];
        }
    };
}

/// Makes the constants and `RegisterFile` from the table, which explains the entries.
macro_rules! registers {
    (
        settings { $($s:tt $s_const:ident $setting:ident $s_bits:tt $s_doc:literal $(=> $s_fields:tt)?,)+ }
        commands { $($c:tt $c_const:ident $command:ident $c_bits:tt $c_doc:literal,)+ }
        readings { $($r:tt $r_const:ident $reading:ident $r_bits:tt $r_doc:literal
            $(=> $packed:ident $r_fields:tt)?,)+ }
    ) => {
        $(registers!(@constant $s_const $setting $s $s_bits Setting $s_doc $($s_fields)?);)+
        $(registers!(@constant $c_const $command $c $c_bits Command $c_doc);)+
        $(registers!(@constant $r_const $reading $r $r_bits Reading $r_doc $($packed $r_fields)?);)+

        /// Every register, by address.
        pub const ALL: &[Register] = &[$($s_const,)+ $($c_const,)+ $($r_const,)+];

        /// A write takes effect with a register's last byte, and a read samples it at its first.
        #[derive(LogicBlock, Default)]
        pub(crate) struct RegisterFile {
            pub clock: Signal<In, Clock>,
            pub address: Signal<In, Bits<8>>,
            pub write: Signal<In, bool>,
            pub write_byte: Signal<In, Bits<8>>,
            /// `read_byte` is being taken, and `address` is about to move on.
            pub read: Signal<In, bool>,
            pub read_byte: Signal<Out, Bits<8>>,
            /// The value that goes with a command's pulse.
            pub argument: Signal<Out, Bits<32>>,
            $(pub $setting: Signal<Out, Bits<$s_bits>>,)+
            $(pub $command: Signal<Out, bool>,)+
            $(pub $reading: Signal<In, registers!(@port $r_bits $($packed)?)>,)+
            /// Flip-flops start at zero, so a setting is stored XOR its default.
            defaults: Vec<Constant<Bits<32>>>,
            stored: Vec<DFF<Bits<32>>>,
            values: Vec<Signal<Local, Bits<32>>>,
            incoming: DFF<Bits<32>>,
            committing: DFF<bool>,
            number: DFF<Bits<6>>,
            offset: Signal<Local, Bits<5>>,
            outgoing: DFF<Bits<32>>,
        }

        impl RegisterFile {
            /// Settings that `defaults` leaves out start at 0.
            pub fn new(defaults: &[(Register, u32)]) -> Self {
                let settings = [$($s_const),+];
                let default = |setting: Register| {
                    let given = defaults.iter().find(|(register, _)| *register == setting);
                    Constant::new(given.map_or(0, |(_, value)| *value).to_bits())
                };
                Self {
                    defaults: settings.map(default).into(),
                    stored: replicate(settings.len() as u32),
                    values: replicate(settings.len() as u32),
                    ..Default::default()
                }
            }
        }

        impl Logic for RegisterFile {
            #[hdl_gen]
            fn update(&mut self) {
                dff_setup!(self, clock, incoming, committing, number, outgoing);
                if self.write.val() {
                    self.incoming.d.next = (self.incoming.q.val() >> 8)
                        | (bit_cast::<32, 8>(self.write_byte.val()) << 24);
                }
                self.committing.d.next =
                    self.write.val() && self.address.val().get_bits::<2>(0).all();
                self.number.d.next = self.address.val().get_bits::<6>(2);
                self.argument.next = self.incoming.q.val();
                for i in 0..self.stored.len() {
                    self.stored[i].clock.next = self.clock.val();
                    self.stored[i].d.next = self.stored[i].q.val();
                    if self.committing.q.val() && self.number.q.val().index() == i {
                        self.stored[i].d.next = self.incoming.q.val() ^ self.defaults[i].val();
                    }
                    self.values[i].next = self.stored[i].q.val() ^ self.defaults[i].val();
                }
                $(self.$setting.next = self.values[$s].val().get_bits::<$s_bits>(0);)+
                $(self.$command.next = self.committing.q.val() && self.number.q.val() == $c;)+

                if self.address.val().get_bits::<2>(0) == 0 && !self.read.val() {
                    self.outgoing.d.next = 0.into();
                    $(if self.number.q.val() == $s {
                        self.outgoing.d.next = bit_cast::<32, $s_bits>(self.$setting.val());
                    })+
                    $(if self.number.q.val() == $r {
                        self.outgoing.d.next = bit_cast::<32, $r_bits>(self.$reading.val().into());
                    })+
                }
                self.offset.next = self.address.val().get_bits::<5>(0) << 3;
                self.read_byte.next =
                    self.outgoing.q.val().get_bits::<8>(self.offset.val().index());
            }
        }
    };
    (@port $bits:tt) => { Bits<$bits> };
    (@port $bits:tt $packed:ident) => { $packed };
    (@fields $name:ident) => { &[] };
    (@fields $name:ident $($fields:tt)+) => { $name::ALL };
    (@constant $constant:ident $name:ident $number:tt $bits:tt $access:ident $meaning:literal
        $($($fields:tt)+)?
    ) => {
        #[doc = $meaning]
        pub const $constant: Register = Register {
            name: stringify!($name),
            address: 4 * $number,
            bits: $bits,
            access: Access::$access,
            meaning: $meaning,
            fields: registers!(@fields $name $($($fields)+)?),
        };
        $(fields!($name $number $($fields)+);)?
    };
}

pub(super) use {fields, registers};
