/** Values made from the declared types, so that a field or a name is tested from the moment it is added. */

import { fileURLToPath } from 'node:url';
import ts from 'typescript';

const FILE = fileURLToPath(new URL('../../app/api/messages.ts', import.meta.url));
const program = ts.createProgram([FILE], { strict: true, module: ts.ModuleKind.NodeNext, types: ['node'] });
const checker = program.getTypeChecker();

const typeOf = (property: ts.Symbol): ts.Type => checker.getTypeOfSymbol(property).getNonNullableType();
const isLocal = (type: ts.Type): boolean => type.getCallSignatures().length > 0 || type.symbol?.name === 'AbortSignal';

export const isOptional = (property: ts.Symbol): boolean => (property.flags & ts.SymbolFlags.Optional) !== 0;
export const isObject = (property: ts.Symbol): boolean =>
  (typeOf(property).flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection)) !== 0 &&
  !checker.isArrayType(typeOf(property));
export const hasFields = (property: ts.Symbol): boolean => isObject(property) && !checker.isTupleType(typeOf(property));

/** The members of `Public`: each message's name, with the type that it stands for. */
export function publicTypes(): [name: string, type: ts.Type][] {
  const module = checker.getSymbolAtLocation(program.getSourceFile(FILE) as ts.SourceFile) as ts.Symbol;
  const table = checker.getDeclaredTypeOfSymbol(checker.tryGetMemberInModuleExports('Public', module) as ts.Symbol);
  return table.getProperties().map((property) => [property.name, typeOf(property)]);
}

/** Values that between them have every member of every union, and every property that `keep` accepts. */
export function samples(root: ts.Type, keep: (property: ts.Symbol) => boolean = () => true): unknown[] {
  let count = 0;

  function of(type: ts.Type, outer: ts.Type[]): unknown[] {
    if (outer.includes(type) || isLocal(type)) return [];
    if (type.isUnion()) return type.types.flatMap((member) => of(member, outer));
    if (type.flags & ts.TypeFlags.Null) return [null];
    if (type.isLiteral()) return [type.value];
    if (type.flags & ts.TypeFlags.BooleanLiteral) return [type === checker.getTrueType()];
    if (type.flags & ts.TypeFlags.Number) return [++count];
    if (type.flags & ts.TypeFlags.String) return [`text ${++count}`];
    if (checker.isArrayType(type) || checker.isTupleType(type)) {
      return [checker.getTypeArguments(type as ts.TypeReference).flatMap((item) => of(item, outer))];
    }
    const mapped = type.getStringIndexType();
    if (mapped) return [Object.fromEntries(of(mapped, outer).map((value) => [`key ${++count}`, value]))];
    const columns = type
      .getProperties()
      .filter(keep)
      .map((property) => ({ name: property.name, values: of(typeOf(property), [...outer, type]) }))
      .filter(({ values }) => values.length > 0);
    return Array.from({ length: Math.max(1, ...columns.map(({ values }) => values.length)) }, (_, row) =>
      Object.fromEntries(columns.map(({ name, values }) => [name, values[row % values.length]])),
    );
  }

  return of(root, []);
}
