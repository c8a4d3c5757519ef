import { createHash } from 'node:crypto';
import { DateTime } from './src/luxon.js';

const ZONES = ['America/New_York', 'Europe/Paris', 'Asia/Tokyo', 'Australia/Sydney'];
const LOCALES = ['en-US', 'fr', 'ja'];

const hash = createHash('sha1');
for (let booking = 0; booking < Number(process.argv[2] ?? 12_000); booking++) {
  const start = DateTime.fromISO(`2024-0${1 + (booking % 9)}-1${booking % 7}T09:30`, { zone: ZONES[booking % 4] });
  const end = start.plus({ days: booking % 45, hours: booking % 5 }).setLocale(LOCALES[booking % 3]);
  hash.update(`${end.toFormat('cccc d LLLL yyyy, HH:mm')} ${end.diff(start, ['days', 'hours']).toISO()}`);
}
console.log(hash.digest('hex'));
