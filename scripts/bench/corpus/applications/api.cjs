// A GraphQL server that is sent its requests in its own process, so it needs no port.
const fastify = require('fastify');
const mercurius = require('./index.js');

const schema = `type Query { user(id: Int!): User } type User { id: Int name: String friends: [User] }`;
const user = (id) => ({ id, name: `user ${id}` });

async function main() {
  const app = fastify().register(mercurius, {
    schema,
    resolvers: { Query: { user: (_, { id }) => user(id) } },
    loaders: {
      User: { friends: async (queries) => queries.map(({ obj }) => [1, 2].map((n) => user((obj.id + n) % 9))) },
    },
    queryDepth: 8,
    jit: 5,
    persistedQueryProvider: mercurius.persistedQueryDefaults.automatic(),
  });
  let length = 0;
  for (let index = 0; index < 2000; index++) {
    const field = index % 50 === 0 ? 'email' : 'name';
    const query = `query Q${index % 30}($id: Int!) { user(id: $id) { ...F friends { ...F friends { id } } } } fragment F on User { ${field} }`;
    length += (await app.inject({ method: 'POST', url: '/graphql', payload: { query, variables: { id: index % 9 } } }))
      .body.length;
  }
  console.log(length);
  await app.close();
}

main();
