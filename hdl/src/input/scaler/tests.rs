use super::*;
use crate::blocks::testing::settle;

fn tick(block: &mut Scaler) {
    for clk in [false, true] {
        block.clock.next = Clock { clk };
        block.write_clock.next = Clock { clk };
        settle(block);
    }
}

fn level(x: u32, y: u32) -> u32 {
    (x * 97 + y * 151 + x * y * 59) % 256
}

/// The mean of the source under an output pixel, by counting the cells of a finer grid.
fn mean(size: Scaling, x: u32, y: u32) -> f64 {
    let (from, to) = (size.from, size.to);
    let cells = |at: u32, from: u32, to: u32| (at * from..(at + 1) * from).map(move |n| n / to);
    let rows = cells(y, from.1, to.1);
    let sum: u32 = rows
        .flat_map(|y| cells(x, from.0, to.0).map(move |x| level(x, y)))
        .sum();
    f64::from(sum) / f64::from(from.0 * from.1)
}

/// Writes a frame that fits the buffer, and reads rows of 24 pixels, with a gap in each.
fn worst_error(block: &mut Scaler, size: Scaling) -> f64 {
    let per_clock = block.rgb.len() as u32;
    (block.between.next, block.blanking.next) = (true, true);
    tick(block);
    block.between.next = false;
    for (y, x) in (0..size.from.1).flat_map(|y| (0..size.from.0 + 2).map(move |x| (y, x))) {
        block.de.next = x < size.from.0;
        block.written.next = (level(x, y) << 8).to_bits();
        tick(block);
    }
    block.blanking.next = false;
    let row = |y| {
        let requests = (0..24)
            .step_by(per_clock as usize)
            .map(move |x| Some((x, y)));
        let mut requests: Vec<_> = requests.chain([None]).collect();
        requests.insert(3, None);
        requests
    };
    let mut requests: Vec<_> = (0..size.to.1).flat_map(row).collect();
    requests.extend([None; Scaler::LATENCY as usize]);
    let mut worst = 0f64;
    for (cycle, request) in requests.iter().enumerate() {
        block.valid.next = request.is_some();
        block.x.next = request.map_or(0, |(x, _)| x).to_bits();
        tick(block);
        let answered = (cycle + 1).checked_sub(Scaler::LATENCY as usize);
        let Some((first, y)) = answered.and_then(|cycle| requests[cycle]) else {
            continue;
        };
        for (x, pixel) in (first..24u32).zip(&block.rgb) {
            let inside = x.checked_sub(size.left).filter(|&x| x < size.to.0);
            let due = inside.map_or(0.0, |x| mean(size, x, y));
            worst = worst.max((pixel.val().index() as f64 / 256.0 - due).abs());
        }
    }
    worst
}

#[test]
fn each_pixel_is_the_mean_of_what_it_covers() {
    let mut barred = Scaling::new((7, 3), (16, 5));
    barred.left = 4;
    let sizes = [
        Scaling::new((24, 2), (24, 2)),
        barred,
        Scaling::new((21, 3), (24, 4)),
    ];
    for per_clock in [1, 2, 4] {
        let mut block = Box::new(Scaler::new(&sizes, per_clock, 4).unwrap());
        for (mode, size) in sizes.into_iter().enumerate() {
            block.mode.next = mode.to_bits();
            let (error, limit) = (
                worst_error(&mut block, size),
                if mode == 0 { 0.0 } else { 2.0 },
            );
            assert!(error <= limit, "{size:?} at {per_clock}: {error}");
        }
    }
}

#[test]
fn it_does_not_shrink() {
    for from in [(9, 8), (8, 9), (0, 8)] {
        assert!(Scaler::new(&[Scaling::new(from, (8, 8))], 1, 6).is_err());
    }
}
