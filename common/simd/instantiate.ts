import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';

declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports?: object) => { exports: object };
};

const modules = new Map<string, object>();

/** A new instance of one of the package's own modules of WebAssembly. */
export function instantiate<Exports>(name: string, imports?: object): Exports {
  const module =
    modules.get(name) ?? new WebAssembly.Module(readFileSync(createRequire(import.meta.url).resolve(name)));
  modules.set(name, module);
  // A copy, because the instance's own object is slow to look a name up in.
  return { ...new WebAssembly.Instance(module, imports).exports } as Exports;
}
