import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { sentenceParts } from '../present/code-spans';
import { useUniqueId } from './unique-id';

export type Tone = 'good' | 'warning' | 'error' | 'info';

const TONE_ICONS: Record<Tone, string> = { good: 'pass-filled', warning: 'warning', error: 'error', info: 'info' };

interface Parent {
  children: ComponentChildren;
}

export function Icon({ name, tone }: { name: string; tone?: Tone }): VNode {
  return <span class={`codicon codicon-${name} ${tone ?? ''}`} aria-hidden="true" />;
}

interface ButtonProps extends Parent {
  onClick(): void;
  icon?: string;
  primary?: boolean;
  disabled?: boolean;
  title?: string;
}

export function Button({ onClick, icon, primary, disabled, title, children }: ButtonProps): VNode {
  // A truly disabled button would drop the keyboard's focus when an update disables it.
  return (
    <button
      class={primary ? 'button primary' : 'button'}
      aria-disabled={disabled}
      title={title}
      onClick={disabled ? undefined : onClick}
    >
      {icon && <Icon name={icon} />}
      {children}
    </button>
  );
}

export function IconButton({ icon, label, onClick }: { icon: string; label: string; onClick(): void }): VNode {
  return (
    <button class="icon-button" aria-label={label} title={label} onClick={onClick}>
      <Icon name={icon} />
    </button>
  );
}

export function Link({ onClick, children }: Parent & { onClick(): void }): VNode {
  return (
    <button class="link" onClick={onClick}>
      {children}
    </button>
  );
}

/** Keeps each number on the line of its unit. */
export function unbroken(text: string): string {
  return text.replace(/(?<=\d) (?=([nµm]?s|min|h|[kMG]?B)\b)/g, '\u00a0');
}

/** A sentence whose `quoted` parts are set as code. All of it stays text. */
export function Sentence({ text }: { text: string }): VNode {
  return <>{sentenceParts(text).map((part) => (part.isCode ? <code>{part.text}</code> : unbroken(part.text)))}</>;
}

export function Notice({ tone, title, children }: Partial<Parent> & { tone: Tone; title?: string }): VNode {
  return (
    <div class={`notice notice-${tone}`}>
      <Icon name={TONE_ICONS[tone]} tone={tone} />
      <div>
        {title && <strong class="notice-title">{title}</strong>}
        {children}
      </div>
    </div>
  );
}

/** The limits and estimates that touched the figures beside them. */
export function Notes({ notes = [] }: { notes?: string[] }): VNode {
  return (
    <>
      {notes.map((note) => (
        <p class="note">
          <Sentence text={note} />
        </p>
      ))}
    </>
  );
}

export function Section({ title, children }: Parent & { title: string }): VNode {
  return (
    <div class="section">
      <h3>{title}</h3>
      {children}
    </div>
  );
}

export function Fold({ title, open = false, children }: Parent & { title: string; open?: boolean }): VNode {
  const [isOpen, setOpen] = useState(open);
  return (
    <details class="fold" open={isOpen} onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>
        <Icon name={isOpen ? 'chevron-down' : 'chevron-right'} />
        {title}
      </summary>
      {isOpen && <div class="fold-body">{children}</div>}
    </details>
  );
}

interface PickerProps<T extends string> {
  label: string;
  value: T;
  options: readonly T[];
  title?: string;
  spell?(option: T): string;
  onPick(option: T): void;
}

export function Picker<T extends string>({
  label,
  value,
  options,
  title,
  spell = String,
  onPick,
}: PickerProps<T>): VNode {
  const id = useUniqueId();
  return (
    <span class="picker" title={title}>
      <label for={id}>{label}</label>
      <select id={id} value={value} onChange={(event) => onPick(event.currentTarget.value as T)}>
        {options.map((option) => (
          <option value={option}>{spell(option)}</option>
        ))}
      </select>
    </span>
  );
}

export function Checkbox({
  checked,
  disabled,
  onChange,
  children,
}: Parent & { checked: boolean; disabled?: boolean; onChange(checked: boolean): void }): VNode {
  return (
    <label class="checkbox">
      <input
        type="checkbox"
        checked={checked}
        disabled={disabled}
        onChange={(event) => onChange(event.currentTarget.checked)}
      />
      {children}
    </label>
  );
}

export function Figures({ figures }: { figures: [label: string, value: string][] }): VNode {
  return (
    <dl class="figures">
      {figures.map(([label, value]) => (
        <div key={label}>
          <dt>{label}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

interface TableProps {
  label: string;
  columns: string[];
  rows: ComponentChildren[][];
  /** The columns after these hold figures. */
  textColumns?: number;
}

export function Table({ label, columns, rows, textColumns = 1 }: TableProps): VNode {
  const align = (column: number): string => (column < textColumns ? 'text' : 'number');
  return (
    <div class="table" role="group" aria-label={label} tabIndex={0}>
      <table>
        <thead>
          <tr>
            {columns.map((name, column) => (
              <th scope="col" class={align(column)}>
                {name}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((cells) => (
            <tr>
              {cells.map((cell, column) => (
                <td class={align(column)}>{cell}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
