//! What the panel should show of a frame that was sent, from the manual's formula.
//!
//! The picture fills the panel's height. It keeps its shape if that is no wider than the panel, in
//! the middle between black bars. Each of the panel's pixels is the mean of the source's area that
//! it covers, which is a bilinear filter whose slope equals the scale.

use super::Sent;

/// A scaler may round twice, and be off by this share of the contrast under a pixel. Both are ours.
const ROUNDING: f32 = 1.05;
const WEIGHT_ERROR: f32 = 0.0075;

/// The least and the greatest 8-bit level that is right for each colour of a pixel.
pub type Bounds = [[u8; 3]; 2];

/// HDMI 1.3a, 6.6: black is 16 and white is 235.
pub fn television_level(level: u8) -> u8 {
    (16.0 + f32::from(level) * 219.0 / 255.0).round() as u8
}

/// The two source pixels under one of the panel's, and the share of the second.
#[derive(Clone, Copy)]
struct Cover {
    first: usize,
    second: usize,
    share: f32,
}

impl Cover {
    /// For pixel `at` of `to`, which together cover `from`.
    fn new(at: usize, from: usize, to: usize) -> Self {
        // In these units a source pixel is `to` long, and the panel's `from`.
        let (start, end) = (at * from, (at + 1) * from);
        let (first, second) = (start / to, (end - 1) / to);
        let share = (end - start.max(second * to)) as f32 / from as f32;
        Self {
            first,
            second,
            share,
        }
    }
}

pub struct Reference<'a> {
    sent: &'a Sent,
    height: usize,
    left: usize,
    columns: Vec<Cover>,
    /// Each level as it comes out of the link.
    levels: [u8; 256],
    /// The last even line that was drawn and the last odd one, with their numbers.
    lines: [(Option<usize>, Vec<[u8; 3]>); 2],
}

impl<'a> Reference<'a> {
    /// For a panel of this size, whose link carries `pixels_a_clock`. The left bar is a multiple of that.
    pub fn new(sent: &'a Sent, (width, height): (u32, u32), pixels_a_clock: u32) -> Self {
        let shape = match sent.size {
            (720, 480) => 4.0 / 3.0,
            (width, height) => f64::from(width) / f64::from(height),
        };
        let unit = pixels_a_clock.max(2);
        let shaped = (f64::from(height) * shape / f64::from(unit)).round() as u32 * unit;
        let shown = shaped.max(sent.size.0).min(width) as usize;
        let (from, step) = (sent.size.0 as usize, pixels_a_clock as usize);
        let expanded = |level| (f32::from(television_level(level) - 16) * 255.0 / 219.0).round();
        Self {
            sent,
            height: height as usize,
            left: (width as usize - shown) / 2 / step * step,
            columns: (0..shown).map(|x| Cover::new(x, from, shown)).collect(),
            levels: std::array::from_fn(|level| match sent.television {
                true => expanded(level as u8) as u8,
                false => level as u8,
            }),
            lines: [(); 2].map(|()| (None, vec![[0; 3]; from])),
        }
    }

    /// Fills `row` with line `y` of the panel.
    pub fn draw(&mut self, y: usize, row: &mut [Bounds]) {
        let down = Cover::new(y, self.sent.size.1 as usize, self.height);
        for number in [down.first, down.second] {
            let (drawn, line) = &mut self.lines[number % 2];
            if drawn.replace(number) != Some(number) {
                self.sent.picture.draw(self.sent.number, number, line);
                let levels = line.as_flattened_mut().iter_mut();
                levels.for_each(|level| *level = self.levels[usize::from(*level)]);
            }
        }
        let (upper, lower) = (
            &self.lines[down.first % 2].1,
            &self.lines[down.second % 2].1,
        );
        row.fill(Bounds::default());
        for (bounds, across) in row[self.left..].iter_mut().zip(&self.columns) {
            let (left, right) = (across.first, across.second);
            if left == right && down.first == down.second {
                *bounds = [upper[left]; 2];
                continue;
            }
            for colour in 0..3 {
                let corners = [upper[left], upper[right], lower[left], lower[right]];
                let [a, b, c, d] = corners.map(|pixel| pixel[colour]);
                let (least, most) = (a.min(b).min(c).min(d), a.max(b).max(c).max(d));
                let mix = |from: f32, to: f32, share: f32| from + (to - from) * share;
                let top = mix(a.into(), b.into(), across.share);
                let mean = mix(top, mix(c.into(), d.into(), across.share), down.share);
                let slack = ROUNDING + WEIGHT_ERROR * f32::from(most - least);
                bounds[0][colour] = ((mean - slack + 1.0) as u8).max(least);
                bounds[1][colour] = ((mean + slack) as u8).min(most);
            }
        }
    }
}
