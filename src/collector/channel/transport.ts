/** The collector's end of one connection, to a process or a page. */
export interface Link {
  write(text: string): void;
  /** Hangs up. The receiver's `end` follows. */
  close(): void;
}

/** What a transport hands a connection's bytes to. They are not trusted until they have shown the run's token. */
export interface Receiver {
  receive(chunk: Buffer): void;
  end(): void;
}

/** A way for programs to reach the collector. */
export interface Transport {
  listen(accept: (link: Link) => Receiver): Promise<void>;
  close(): void;
}
