// What stands behind the entries and types that users pass.

import { ArgumentError } from "../../errors.js";
import { describeValue } from "../../values/index.js";
import { DEFINITION, SCHEMA, type Definition, type Schema } from "../../ir/signature.js";

export function definitionOf(entry: unknown): Definition {
  const definition = (entry as { [DEFINITION]?: Definition } | undefined)?.[DEFINITION];
  if (definition) return definition;
  throw new ArgumentError(
    `Expected an entry, made by entry(name, parameters, body), but got ${describeValue(entry)}.`,
  );
}

export function schemaOf(type: unknown, where: string): Schema {
  const schema = (type as { [SCHEMA]?: Schema } | undefined)?.[SCHEMA];
  if (schema) return schema;
  throw new ArgumentError(`${where}: expected a type such as array(f32), but got ${describeValue(type)}.`);
}
