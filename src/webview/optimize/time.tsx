import type { VNode } from 'preact';
import { formatDuration } from '../../present/format';
import { describeRepeat, formatShare, REPEAT_ADVICE, timeRows, whyLabel, type TimeRow } from '../../present/time';
import type { TimeView } from '../../protocol/panel';
import { Name } from '../card/row';
import { SourceLink } from '../card/source-link';
import { onCommand, onFunctionCommand } from '../host';
import { Button, Notice, Sentence, unbroken } from '../widgets';

/** With `ownShare`, that part is solid and the rest is pale. */
export function Bar({ share, ownShare = share, kind }: Pick<TimeRow, 'share' | 'kind'> & { ownShare?: number }): VNode {
  return (
    <span class={`time-bar time-${kind}`} aria-hidden="true">
      <span class="pale" style={{ width: `${100 * share}%` }} />
      <span style={{ width: `${100 * ownShare}%` }} />
    </span>
  );
}

function FunctionRow({ fn }: { fn: TimeView['functions'][number] }): VNode {
  const { id, name, file, line, share, ownShare, why, message } = fn;
  const title = `${file}:${line}. ${formatShare(ownShare)} of the run is outside your other functions.`;
  return (
    <li>
      <button class="time-row" title={title} onClick={onFunctionCommand(id, 'reveal')}>
        <Name name={name} />
        <span>{formatShare(share)}</span>
        <Bar share={share} ownShare={ownShare} kind="own" />
      </button>
      <p class="note">
        <span class="badge">{whyLabel(why)}</span> <Sentence text={message} />
      </p>
    </li>
  );
}

function Repeats({ repeats }: Pick<TimeView, 'repeats'>): VNode {
  return (
    <Notice tone="info" title="Repeats in a dependency">
      {repeats.map((repeat) => (
        <p>
          <Sentence text={describeRepeat(repeat)} />
          {repeat.reachedFrom && (
            <>
              ; you reach it from <SourceLink view={repeat.reachedFrom} />
            </>
          )}
          .
        </p>
      ))}
      <p class="note">{REPEAT_ADVICE}</p>
    </Notice>
  );
}

export function TimePicture({ time }: { time: TimeView }): VNode {
  return (
    <div class="start time">
      {time.repeats.length > 0 && <Repeats repeats={time.repeats} />}
      <div class="section">
        <h2>Where the time goes</h2>
        <ul>
          {timeRows(time).map(({ name, share, kind }) => (
            <li class="time-row">
              <span>
                {name} {kind === 'own' && <span class="muted">(your code)</span>}
              </span>
              <span>{formatShare(share)}</span>
              <Bar share={share} kind={kind} />
            </li>
          ))}
        </ul>
        <p class="note">Of {unbroken(formatDuration(time.totalMs))}, sampled in all processes of a plain run.</p>
      </div>
      {time.functions.length > 0 && (
        <div class="section">
          <h2>Your costliest functions</h2>
          <ul>
            {time.functions.map((fn) => (
              <FunctionRow key={fn.id} fn={fn} />
            ))}
          </ul>
          <p class="note">A function’s share includes its garbage collection.</p>
        </div>
      )}
      {time.hasProfile && (
        <div class="buttons">
          <Button icon="flame" onClick={onCommand('openProfile')}>
            Open CPU Profile
          </Button>
        </div>
      )}
    </div>
  );
}
