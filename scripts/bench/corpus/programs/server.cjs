const express = require('./index.js');

const app = express();
app.use(express.json());
for (const kind of ['users', 'orders', 'products', 'reviews', 'invoices']) {
  const router = express.Router();
  router.get('/', (request, response) => response.json({ kind, query: request.query }));
  router.get('/:id', ({ params: { id } }, response) => {
    response.format({ json: () => response.json({ kind, id }), html: () => response.send(`<h1>${kind} ${id}</h1>`) });
  });
  router.post('/:id', (request, response) => response.status(201).cookie('last', kind).json(request.body));
  app.use(`/api/${kind}`, router);
}
const server = app.listen(Number(process.argv[2]), '127.0.0.1', () => console.log('listening'));
process.on('SIGTERM', () => server.close());
