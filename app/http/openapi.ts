import { createRequire } from 'node:module';
import { z } from 'zod';
import { ROUTES, type Route } from './routes.js';
import { RESPONSES } from './schemas.js';

function schemaOf(type: z.ZodType): z.core.JSONSchema.BaseSchema {
  // As input, an object may have more fields, which later versions may add.
  const { $schema: _, ...schema } = z.toJSONSchema(type, { io: 'input' });
  return schema;
}

function operationOf(name: string, { summary, request, response }: Route): object {
  const { properties = {}, required = [] } = schemaOf(request);
  const content = (type: z.ZodType): object => ({ 'application/json': { schema: schemaOf(type) } });
  return {
    operationId: name,
    summary,
    parameters: Object.entries(properties).map(([parameter, schema]) => {
      const { description } = Object(schema);
      return { name: parameter, in: 'query', required: required.includes(parameter), description, schema };
    }),
    responses: {
      200: {
        description: summary,
        content: { ...content(response), ...('format' in properties && { 'text/csv': {} }) },
      },
      default: { description: 'A failure', content: content(RESPONSES.error) },
    },
  };
}

export function describeApi(): object {
  return {
    openapi: '3.1.0',
    info: { title: 'Trikey', version: createRequire(import.meta.url)('#package').version },
    paths: Object.fromEntries(
      Object.entries(ROUTES).map(([name, route]) => [`/api/${name}`, { get: operationOf(name, route) }]),
    ),
    components: { securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
    security: [{}, { token: [] }],
  };
}
