/** What the splitter asks of `../vocabulary.ts`, which has the rules of the analyser. Text is given by its addresses. */

export declare function classOf(codePoint: i32): i32;
/** These two give the bits of `../traits.ts`, and are asked once for each distinct text. */
export declare function traitsOfWord(from: usize, to: usize): i32;
export declare function traitsOfSeparator(from: usize, to: usize): i32;
/** The entry of the word [start, end) with the joins that it starts. All that they depend on lies in [from, to). */
export declare function withJoins(entry: i32, from: usize, start: usize, end: usize, to: usize): i32;
