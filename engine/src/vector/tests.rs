use proptest::prelude::*;

use super::*;

struct Masks(Block, Block, u8);

impl Task for Masks {
    type Output = [u32; 6];

    fn run(self, vector: impl Vector) -> [u32; 6] {
        let Masks(a, b, byte) = self;
        [
            vector.differing(&a, &b),
            vector.equal_to(&a, byte),
            vector.unusual(&a, &[b'"', byte]),
            vector.non_digits(&a),
            vector.beyond_ascii(&a),
            vector.within(&a, &b, &[byte; WIDTH]),
        ]
    }
}

struct Parse([u8; 16], usize);

impl Task for Parse {
    type Output = u64;

    fn run(self, vector: impl Vector) -> u64 {
        vector.parse_digits(&self.0, self.1)
    }
}

struct Print(u64);

impl Task for Print {
    type Output = ([u8; 16], usize);

    fn run(self, vector: impl Vector) -> Self::Output {
        vector.print_digits(self.0)
    }
}

#[test]
fn digits_print_as_in_std() {
    // Every group of four digits in every lane, and numbers of every length.
    let groups = (0..10_000).flat_map(|group| [group, group * 10_000 + 9999, group * 1_0001_0001_0001]);
    for number in groups.chain((0..16).flat_map(|power| [10u64.pow(power), 10u64.pow(power + 1) - 1])) {
        let expected = (format!("{number:0<16}").into_bytes().try_into().unwrap(), number.to_string().len());
        assert_eq!([dispatch(true, Print(number)), dispatch(false, Print(number))], [expected; 2]);
    }
}

fn byte() -> impl Strategy<Value = u8> {
    prop_oneof![any::<u8>(), prop::sample::select(b"\0\n\x1f \"/09:\x7f\x80\xbf\xc0\xff".to_vec())]
}

proptest! {
    #[test]
    fn masks_are_those_of_a_byte_loop(a in prop::array::uniform32(byte()), b in prop::array::uniform32(byte()), c in byte()) {
        let mask = |test: &dyn Fn(usize) -> bool| (0..WIDTH).map(|i| u32::from(test(i)) << i).sum::<u32>();
        let expected = [
            mask(&|i| a[i] != b[i]),
            mask(&|i| a[i] == c),
            mask(&|i| !(0x20..0x80).contains(&a[i]) || a[i] == b'"' || a[i] == c),
            mask(&|i| !a[i].is_ascii_digit()),
            mask(&|i| !a[i].is_ascii()),
            mask(&|i| (0..=c).any(|step| b[i].wrapping_add(step) == a[i])),
        ];
        prop_assert_eq!(dispatch(true, Masks(a, b, c)), expected);
        prop_assert_eq!(dispatch(false, Masks(a, b, c)), expected);
    }

    #[test]
    fn digits_parse_as_in_std(digits in "[0-9]{1,16}", filler in any::<u8>()) {
        let mut bytes = [filler; 16];
        bytes[..digits.len()].copy_from_slice(digits.as_bytes());
        prop_assert_eq!(dispatch(true, Parse(bytes, digits.len())), digits.parse::<u64>().unwrap());
        prop_assert_eq!(dispatch(false, Parse(bytes, digits.len())), digits.parse::<u64>().unwrap());
    }

    #[test]
    fn a_plain_run_ends_within_a_block_of_the_first_other_byte(length in 0..200usize, rest in prop::collection::vec(byte(), 0..70)) {
        let text = [vec![b'a'; length], rest].concat();
        let plain = text.iter().take_while(|&&byte| (0x20..0x80).contains(&byte) && byte != b'"').count();
        prop_assert_eq!(plain_run(&text, [b'"']), plain.min(text.len() / WIDTH * WIDTH));
    }

    #[test]
    fn tallies_agree(piece in prop::collection::vec(byte(), 0..40), times in 0..600usize) {
        let text = piece.repeat(times);
        prop_assert_eq!(tally(&text), Portable.tally(&text));
    }
}
