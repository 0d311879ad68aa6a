import type { MessageTypeDefinition } from '@grpc/proto-loader';
import type ts from 'typescript';
import { describe, expect, test } from 'vitest';
import { decode, encode, type Public } from '../../app/api/messages.js';
import { PROTOS } from '../../common/grpc/protos.js';
import { hasFields, isObject, isOptional, publicTypes, samples } from './samples.js';

describe.each(publicTypes())('%s', (name, type) => {
  function roundTrip(value: unknown): unknown {
    const { serialize, deserialize } = PROTOS[`trikey.v1.${name}`] as MessageTypeDefinition<object, never>;
    return decode(name as keyof Public, deserialize(serialize(encode(name as keyof Public, value as never))));
  }

  test('carries every field and every name of its public type', () => {
    for (const value of samples(type)) expect(roundTrip(value)).toStrictEqual(value);
  });

  // In a request, an absent flag or offset rightly arrives as false or 0.
  if (!name.endsWith('Response')) return;

  test('leaves absent fields absent', () => {
    const bare = samples(type, (property) => !isOptional(property));
    const hollow = samples(type, (property) => !isOptional(property) || hasFields(property));
    for (const value of [...bare, ...hollow]) expect(roundTrip(value)).toStrictEqual(value);
  });

  test('is never decoded without a part that its public type requires', () => {
    const parts = new Set<ts.Symbol>();
    samples(type, (property) => Boolean(parts.add(property)));
    for (const part of [...parts].filter((property) => isObject(property) && !isOptional(property))) {
      const [value] = samples(type, (property) => property !== part);
      let received: unknown;
      try {
        received = roundTrip(value);
      } catch (error) {
        expect(error).toMatchObject({ kind: 'internal', message: expect.stringContaining('answer has no') });
      }
      expect(received, `\`${part.name}\` needs \`alwaysSent\``).not.toStrictEqual(value);
    }
  });
});
