// Components are linted with React's version set to "detect". Unseen: an older React.
const { unseen, pick, project, times, record, report } = require('workload');
const { Linter } = require('eslint/lib/linter');

const version = unseen ? '16.3.0' : '16.13.0';
process.chdir(project({ 'node_modules/react/index.js': `exports.version = '${version}';` }));
const names = ['no-deprecated', 'no-unsafe', 'no-render-return-value', 'no-will-update-set-state'];
const linter = new Linter();
for (const name of names) linter.defineRule(name, require(`./lib/lib/rules/${name}`));
const config = {
  rules: Object.fromEntries(names.map((name) => [name, 'error'])),
  settings: { react: { version: 'detect' } },
  parserOptions: { ecmaVersion: 2020, ecmaFeatures: { jsx: true } },
};
const methods = ['componentWillMount', 'componentDidMount', 'UNSAFE_componentWillUpdate'];
const component = (n) => `class View${n} extends React.Component {
  ${pick(methods)}() { this.setState({ items: load(this.props.id) }); }
  render() { return <List items={sorted(this.state.items)} title={format(this.props.title)} />; }
}`;
for (let file = 0; file < (unseen ? 10 : 90); file++)
  for (const { line, message } of linter.verify(times(4, component).join('\n'), config)) record(`${line} ${message}`);
report();
