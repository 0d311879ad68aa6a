/** Random trees of operators, as text. */
import type { Random } from '../seeds.js';

export interface Tree {
  text: string;
  /** No fewer than the words of its shortest match. */
  words: number;
}

const wordsIn = (text: string) => text.match(/[\p{L}\p{N}'*?]+/gu).length;
const tree = (text: string, parts: Tree[]) => ({ text, words: parts.reduce((sum, { words }) => sum + words, 0) });
const texts = (parts: Tree[], separator: string) => parts.map(({ text }) => text).join(separator);

/** An operand: it can stand beside a connector or a bar. */
export function randomTree(random: Random, nextWord: () => string, depth: number): Tree {
  const word = (): Tree => {
    // Before a connector it would be a part of that.
    let text = nextWord().replace(/^NOT$/, 'not');
    if (/^[\p{LC}\p{N}]+$/u.test(text) && random.chance(0.15)) {
      const [head, tail] = [text.slice(0, random.integer(1, 3)), text.slice(-random.integer(1, 3))];
      text = random.pick([`${head}*`, `*${tail}`, `*${head}*`, `${text[0]}*${tail}`, `?${text.slice(1) || head}`]);
    }
    return { text: (random.chance(0.06) ? '=' : '') + text, words: wordsIn(text) };
  };
  const either = (parts: Tree[], bar: string) => ({
    text: texts(parts, bar),
    words: Math.max(...parts.map(({ words }) => words)),
  });
  const slot = () => either(random.many(random.pick([1, 1, 1, 2, 3]), word), '|');
  const gap = (): Tree => {
    const min = random.integer(0, 2);
    return random.chance(0.3)
      ? { text: '*', words: 1 }
      : { text: `*{${min},${min + random.integer(1, 3)}}`, words: min };
  };
  const operands = (count: number) => random.many(count, () => randomTree(random, nextWord, depth - 1));

  switch (depth === 0 ? random.pick([0, 0, 1]) : random.integer(0, 9)) {
    case 0:
      return slot();
    case 1:
    case 2: {
      const length = random.integer(2, 4);
      const kept = random.integer(0, length - 1);
      const parts = random.many(length, (i) => (i !== kept && random.chance(0.4) ? gap() : slot()));
      return tree(`"${texts(parts, ' ')}"`, parts);
    }
    case 3: {
      const { text, words } = either(operands(random.integer(2, 3)), ' | ');
      return { text: `(${text})`, words };
    }
    case 4:
    case 5: {
      const parts = operands(random.pick([2, 2, 3]));
      if (random.chance(0.15)) parts.push(parts[0]);
      return tree(`${random.chance(0.05) ? '=' : ''}(${texts(parts, ' ')})`, parts);
    }
    default: {
      const parts = operands(random.pick([2, 2, 2, 3]));
      const connector = () =>
        random.chance(0.2)
          ? random.pick(['/s', '/p'])
          : `${random.pick(['NEAR', 'W', '', 'PRE', 'PRE', 'NOT NEAR'])}/${random.pick([1, 2, 3, 5, 8, 20])}`;
      return tree(`(${parts.map(({ text }, i) => (i > 0 ? `${connector()} ${text}` : text)).join(' ')})`, parts);
    }
  }
}
