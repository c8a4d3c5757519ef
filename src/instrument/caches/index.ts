import type { File } from '@babel/types';
import type { SourceMapMappings } from '@jridgewell/sourcemap-codec';
import type { CacheInfo } from '../../protocol/audit';
import { RUNTIME_GLOBAL } from '../../protocol/plan';
import { existingCaches, type ExistingCache } from '../../source/caches';
import { isInvocation, type Invocation } from '../../source/caches/syntax';
import { parseSource } from '../../source/parse';
import type { Path } from '../../source/walk';
import type { Edits } from '../edits';
import { asciiJson } from '../module-scope';
import type { Request, Rewritten, WantedSource } from '../request';
import { CompiledCaches } from './compiled';
import { CacheWrapper, resistsWrapping } from './wrap';

const COMPILED_AWAY = 'The compiled code has no form of it that can be followed. The bundler may have dropped it.';
const STALE = 'The source is newer than the build. Build again, and repeat the audit.';
const IN_CHAIN = 'It is looked up inside a longer expression that cannot be watched without changing it.';
const NO_ARGUMENTS = 'It is made without arguments, which leaves nothing to watch.';

/** Makes the existing caches of one compiled file report to their sites. */
export class CacheSites {
  readonly found: CacheInfo[] = [];
  readonly obstacles: Rewritten['obstacles'] = [];
  /** What must follow the code. Empty if nothing was changed. */
  declarations = '';
  private readonly wrapper: CacheWrapper;
  private parsed?: File;
  private compiled?: CompiledCaches;

  /** `tag` begins the names that are declared. Throws if the code cannot be parsed. */
  constructor(
    private readonly request: Request,
    private readonly mappings: SourceMapMappings,
    edits: Edits,
    private readonly tag: string,
  ) {
    this.wrapper = new CacheWrapper(edits);
    for (const source of request.sources) for (const cache of this.cachesOf(source)) this.add(cache, source);
  }

  private get ast(): File {
    return (this.parsed ??= parseSource(this.request.code, this.request.file));
  }

  private cachesOf({ file, mapped }: WantedSource): ExistingCache[] {
    if (!mapped) return existingCaches(this.ast, this.request.code);
    try {
      return existingCaches(parseSource(mapped.text, file), mapped.text);
    } catch (error) {
      this.obstacles.push({ obstacle: 'unparsable', file, detail: (error as Error).message });
      return [];
    }
  }

  private add(cache: ExistingCache, source: WantedSource): void {
    const name = `${this.tag}${this.found.length}`;
    const unfollowed = cache.info.unfollowed ?? this.watch(cache, source, `${name}()`);
    const info = { file: source.file, ...cache.info, unfollowed };
    this.found.push(info);
    if (unfollowed) return;
    const site = `${RUNTIME_GLOBAL}.cache(${asciiJson(JSON.stringify(info))}).in(globalThis)`;
    this.declarations += `;var ${name}s;function ${name}(){return ${name}s??=${site}}`;
  }

  /** Gives the reason if it cannot. */
  private watch(cache: ExistingCache, { mapped }: WantedSource, site: string): string | undefined {
    if (mapped?.doubtful) return STALE;
    const { wrapper } = this;
    const compiled = mapped && (this.compiled ??= new CompiledCaches(this.ast, this.request.code, this.mappings));
    const index = mapped?.index ?? 0;
    if (cache.decorator) {
      const decorator = compiled ? compiled.decorator(cache.decorator, index) : cache.decorator;
      return decorator ? void wrapper.decorator(site, decorator) : COMPILED_AWAY;
    }
    if (cache.field) {
      const field = compiled ? compiled.field(cache.field, index) : cache.field;
      return field ? void wrapper.field(site, field) : COMPILED_AWAY;
    }
    const making = (): Path | undefined =>
      compiled
        ? isInvocation(cache.place.node)
          ? compiled.call(cache.place as Path<Invocation>, index)
          : undefined
        : cache.place;
    const forms = cache.consultations.map((each) => (compiled ? compiled.consultation(each, index) : each));
    if (cache.call) {
      const call = making() as Path<Invocation> | undefined;
      if (!call) return COMPILED_AWAY;
      if (call.node.arguments.length === 0) return NO_ARGUMENTS;
      wrapper.libraryCall(site, call);
    } else if (forms.length === 0) {
      const store = making();
      return store ? void wrapper.store(site, store) : COMPILED_AWAY;
    } else {
      if (!forms.some(Boolean)) return COMPILED_AWAY;
      if (forms.some((form) => form && resistsWrapping(form.lookup.path))) return IN_CHAIN;
      const store = cache.info.isGeneric ? making() : undefined;
      if (store) wrapper.helperStore(site, store);
    }
    forms.forEach((form, at) => {
      if (form) wrapper.omittedInputs(site, cache.consultations[at], form, at);
      if (form && !cache.call) wrapper.consultation(site, form);
    });
    return undefined;
  }
}
