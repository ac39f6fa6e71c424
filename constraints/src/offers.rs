//! What would fit, when the panel as given does not.

use crate::{Board, InputKind, InputPort, MonitorRequest, Plan};
use panelsmith_panel::{EdpRate, Link, LinkKind, Overrides, Panel};

/// The frame rates that are offered, fastest first.
const REFRESH_HZ: [f64; 12] = [
    120.0, 100.0, 90.0, 75.0, 60.0, 55.0, 50.0, 48.0, 45.0, 40.0, 35.0, 30.0,
];

/// Options with which a panel has been found to fit.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Offer {
    /// To add to the command line, in place of any of the same name.
    pub flags: String,
    /// What they give, and at what risk.
    pub outcome: String,
}

impl Offer {
    /// The least changes with which `panel` fits. `given` is what was already applied to it.
    ///
    /// A further change of link is offered only if it keeps more of the mode.
    pub fn find(panel: &Panel, board: &Board, given: &Overrides) -> Vec<Offer> {
        Offer::search(panel, board, given, None)
    }

    /// The same for a monitor. Another input comes first, if one fits.
    pub fn for_monitor(
        panel: &Panel,
        board: &Board,
        given: &Overrides,
        request: impl Into<MonitorRequest>,
    ) -> Vec<Offer> {
        let request = request.into().obeying(given);
        let mut offers = other_inputs(panel, board, request);
        offers.extend(Offer::search(panel, board, given, Some(request)));
        offers
    }

    fn search(
        panel: &Panel,
        board: &Board,
        given: &Overrides,
        input: Option<MonitorRequest>,
    ) -> Vec<Offer> {
        let timings = timing_changes(panel, given);
        let mut fitted: Vec<(Overrides, usize)> = Vec::new();
        let mut offers = other_boards(panel, board, input);
        for link in link_changes(panel) {
            let lesser = fitted.iter().filter(|(other, _)| includes(&link, other));
            let worth_trying = lesser.map(|&(_, rank)| rank).min().unwrap_or(timings.len());
            let found = timings[..worth_trying]
                .iter()
                .enumerate()
                .find_map(|(rank, timing)| {
                    let change = Overrides {
                        width: link.width,
                        bpp: link.bpp,
                        rate: link.rate,
                        ..*timing
                    };
                    Some((rank, attempt(panel, board, given, &change, input)?))
                });
            if let Some((rank, offer)) = found {
                fitted.push((link, rank));
                offers.push(offer);
            }
        }
        offers
    }
}

impl std::fmt::Display for Offer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}: {}", self.flags, self.outcome)
    }
}

fn plan(panel: &Panel, board: &Board, input: Option<MonitorRequest>) -> Option<Plan> {
    match input {
        Some(request) => Plan::monitor(panel, board, request).ok(),
        None => Plan::new(panel, board).ok(),
    }
}

/// The first form of RGB that fits, of those that lose least.
fn other_inputs(panel: &Panel, board: &Board, request: MonitorRequest) -> Vec<Offer> {
    let asked = request.port;
    let offer = |(bits, pixels)| {
        let port = InputPort {
            kind: InputKind::Rgb,
            bits,
            pixels,
            ..asked
        };
        let plan = plan(panel, board, Some(MonitorRequest { port, ..request }))?;
        let flags = [
            (asked.kind != port.kind).then(|| "--input rgb".to_owned()),
            (asked.bits != bits).then(|| format!("--input-bits {bits}")),
            (asked.pixels != pixels).then(|| format!("--input-pixels {pixels}")),
        ];
        Some(Offer {
            flags: flags.into_iter().flatten().collect::<Vec<_>>().join(" "),
            outcome: format!("{}, from parallel {port}", plan.panel.modes[0]),
        })
    };
    let forms = [(24, 1), (24, 2), (18, 1), (18, 2)];
    forms.into_iter().find_map(offer).into_iter().collect()
}

fn other_boards(panel: &Panel, board: &Board, input: Option<MonitorRequest>) -> Vec<Offer> {
    // The adapters fit no other board.
    if board.has_adapter() {
        return Vec::new();
    }
    let boards = Board::builtins();
    let mut others = boards.iter().filter(|other| other.name != board.name);
    let plan = others.find_map(|other| plan(panel, other, input));
    let offer = |plan: Plan| Offer {
        flags: format!("--board {}", plan.board.name),
        outcome: plan.panel.modes[0].to_string(),
    };
    plan.map(offer).into_iter().collect()
}

/// No change first, then ever less faithful ones.
fn timing_changes(panel: &Panel, given: &Overrides) -> Vec<Overrides> {
    let Some(mode) = panel.modes.first() else {
        return Vec::new();
    };
    let none = Overrides::default();
    // Once a mode is chosen or retimed, the panel's list no longer has the user's numbering.
    let renumbered = given.mode.is_some() || given.refresh_hz.is_some() || given.reduced_blanking;
    let listed = (2..=panel.modes.len())
        .filter(|_| !renumbered)
        .map(|n| Overrides {
            mode: Some(n),
            ..none
        });
    let slower = REFRESH_HZ
        .into_iter()
        .filter(|hz| *hz < mode.refresh_hz() - 1.0);
    let retimed = slower.chain([60.0]).flat_map(|hz| {
        [false, true].map(|reduced_blanking| Overrides {
            refresh_hz: Some(hz),
            reduced_blanking,
            ..none
        })
    });
    [none]
        .into_iter()
        .chain(listed)
        .chain([Overrides {
            reduced_blanking: true,
            ..none
        }])
        .chain(retimed)
        .collect()
}

/// Each change comes after those that it includes.
fn link_changes(panel: &Panel) -> Vec<Overrides> {
    let width = panel.link.width();
    // A known connector settles how many links or lanes can be wired; only eDP can use fewer.
    let open = panel.connector.is_none();
    let widths = match panel.link.kind() {
        LinkKind::Lvds => vec![2, 1]
            .into_iter()
            .filter(|&other| open && other != width)
            .collect::<Vec<_>>(),
        LinkKind::Edp => [2, 4, 1]
            .into_iter()
            .filter(|&other| other < width || open && other > width)
            .collect(),
    };
    let rate = matches!(
        panel.link,
        Link::Edp {
            rate: EdpRate::Rbr,
            ..
        }
    )
    .then_some(EdpRate::Hbr);
    let bpp = (panel.link.bpp() == 24).then_some(18);
    let or_none = |values: Vec<u32>| [None].into_iter().chain(values.into_iter().map(Some));
    let mut changes = Vec::new();
    for width in or_none(widths) {
        for bpp in or_none(bpp.into_iter().collect()) {
            changes.push(Overrides {
                width,
                bpp,
                ..Overrides::default()
            });
            changes.extend(rate.map(|_| Overrides {
                width,
                bpp,
                rate,
                ..Overrides::default()
            }));
        }
    }
    changes
}

fn includes(change: &Overrides, other: &Overrides) -> bool {
    (other.width.is_none() || other.width == change.width)
        && other.bpp <= change.bpp
        && other.rate.is_some() <= change.rate.is_some()
}

fn attempt(
    panel: &Panel,
    board: &Board,
    given: &Overrides,
    change: &Overrides,
    input: Option<MonitorRequest>,
) -> Option<Offer> {
    let mut change = *change;
    // Or the lanes and rate of a panel known only by its EDID would be guessed afresh.
    if let (Link::Edp { lanes, rate, .. }, true) =
        (panel.link, change.bpp.or(change.width).is_some())
    {
        change.width = change.width.or(Some(lanes));
        change.rate = change.rate.or(Some(rate));
    }
    let both = Overrides {
        refresh_hz: change.refresh_hz.or(given.refresh_hz),
        reduced_blanking: change.reduced_blanking || given.reduced_blanking,
        ..change
    };
    let input = input.map(|request| request.obeying(&both));
    let plan = plan(&panel.clone().with_overrides(&both).ok()?, board, input)?;
    let plan = plan.obeying(&both).ok()?;
    let (mode, link) = (plan.panel.modes[0], plan.panel.link);
    let risks = [
        (
            change.refresh_hz.is_some() || change.reduced_blanking,
            "the panel does not list this timing",
        ),
        (
            link.width() > panel.link.width()
                || link.width() < panel.link.width() && link.kind() == LinkKind::Lvds,
            "only if the panel's connector has that width",
        ),
        (
            change.bpp.is_some() && link.kind() == LinkKind::Lvds,
            "a 24 bpp panel shows it correctly only in JEIDA order",
        ),
    ];
    let risks: String = risks
        .iter()
        .filter(|risk| risk.0)
        .map(|risk| format!("; {}", risk.1))
        .collect();
    Some(Offer {
        flags: flags(&change),
        outcome: format!("{mode}, {link}{risks}"),
    })
}

fn flags(change: &Overrides) -> String {
    let rate = |rate| {
        if rate == EdpRate::Hbr {
            "--rate hbr"
        } else {
            "--rate rbr"
        }
        .to_owned()
    };
    let flags = [
        change.mode.map(|n| format!("--mode {n}")),
        change.refresh_hz.map(|hz| format!("--refresh {hz}")),
        change
            .reduced_blanking
            .then(|| "--reduced-blanking".to_owned()),
        change.bpp.map(|bpp| format!("--bpp {bpp}")),
        change.width.map(|width| format!("--width {width}")),
        change.rate.map(rate),
    ];
    flags.into_iter().flatten().collect::<Vec<_>>().join(" ")
}
