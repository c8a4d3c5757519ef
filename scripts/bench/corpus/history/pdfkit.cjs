// A report of running text is set in an embedded font. Unseen: several fonts and sizes.
const { unseen, below, pick, popular, times, record, report } = require('workload');
const PDFDocument = require('./lib');

const words = times(300, () => times(2 + below(7), () => pick('etaoinshrdlucmf')).join(''));
const document = new PDFDocument({ compress: false, info: { CreationDate: new Date(0) } });
for (let paragraph = 0; paragraph < (unseen ? 12 : 130); paragraph++) {
  const font = unseen ? pick(['DejaVuSerif', 'DejaVuSans-Bold']) : 'DejaVuSans';
  if (unseen || paragraph === 0) document.font(require.resolve(`dejavu-fonts-ttf/ttf/${font}.ttf`));
  document.fontSize(unseen ? 8 + below(8) : 11).text(times(80, () => popular(words)).join(' '));
  record(`${document.y} ${document.page.content.chunks.join('')}`);
}
report();
