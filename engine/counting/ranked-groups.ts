import type { Group } from '../../common/api/types.js';
import type { Call } from '../collect/call.js';
import { END_OF_WORDS } from '../collect/groups.js';
import { TopK } from '../collect/top-k.js';
import { compareKeys, type Key } from '../filter/order.js';
import type { DocumentGroups } from './document-groups.js';
import type { GroupTable } from './group-table.js';
import type { Keys } from './grouping.js';
import { keyness, logRatio, perMillion } from './measures.js';

const UNITS_PER_GROUP = 10;
const UNITS_PER_CONTENDER = 200;

/** The first groups of several tables, which have no key in common. */
export class RankedGroups {
  total = 0;
  private readonly best: TopK<Group>;
  private readonly keys: Keys;
  private readonly groups: DocumentGroups;
  private readonly call: Call;

  constructor(limit: number, keys: Keys, groups: DocumentGroups, call: Call) {
    this.best = new TopK(limit, (a, b) => this.scoreOf(b) - this.scoreOf(a) || compareAll(a.key, b.key));
    this.keys = keys;
    this.groups = groups;
    this.call = call;
  }

  async take(table: GroupTable): Promise<void> {
    const { best, keys } = this;
    const { budget } = this.call.fetcher;
    const [words, againstWords] = this.groups.words;
    this.total += table.keys.size;
    for (let number = 0; number < table.keys.size; number++) {
      const group: Group = { key: [], matches: table.matches[0][number], documents: table.documents[number] };
      const own = keys.ofDocuments.length > 0 ? table.keys.key(number)[0] : 0;
      if (keys.ofDocuments.length > 0) {
        group.words = words[own];
        group.perMillion = perMillion(group.matches, words[own]);
      }
      if (againstWords) {
        group.againstMatches = table.matches[1][number];
        group.logLikelihood = keyness(group.matches, words[own], group.againstMatches, againstWords[own]);
        group.logRatio = logRatio(group.matches, words[own], group.againstMatches, againstWords[own]);
      }
      const contends = !best.worst || this.scoreOf(group) >= this.scoreOf(best.worst);
      if (contends) best.offer({ ...group, key: this.valuesOf(table.keys.key(number)) });
      if (budget.spend(contends ? UNITS_PER_CONTENDER : UNITS_PER_GROUP)) await budget.renew();
    }
  }

  sorted(): Group[] {
    return this.best.sorted();
  }

  /** Groups of documents alone go by their keys. */
  private scoreOf({ matches, logLikelihood }: Group): number {
    return this.keys.ofWords.length === 0 ? 0 : (logLikelihood ?? matches);
  }

  private valuesOf(key: Int32Array): Key[] {
    const { words } = this.call.vocabulary;
    let [at, field] = [1, 0];
    return this.keys.isOfWords.map((isOfWords) => {
      if (!isOfWords) return this.groups.keys[key[0]][field++];
      const own: string[] = [];
      for (; key[at] !== END_OF_WORDS; at++) own.push(words[key[at]]);
      at++;
      return own.join(' ');
    });
  }
}

function compareAll(a: Key[], b: Key[]): number {
  let order = 0;
  for (let i = 0; order === 0 && i < a.length; i++) order = compareKeys(a[i], b[i]);
  return order;
}
