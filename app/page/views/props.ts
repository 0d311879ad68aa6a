import type { FieldStats } from '../../../common/api/types.js';
import type { State } from '../state/address.js';

export interface ViewProps {
  state: State;
  fields: FieldStats[];
  /** How many the query has. */
  matches: number;
}
