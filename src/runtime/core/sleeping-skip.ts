/** The `skip` of a sleeping probe. Both functions are so small that V8 inlines them in any function of their realm. */
export const SLEEPING_SKIP: PropertyDescriptor = {
  get(this: { commandFlag: Int32Array }): number {
    return ~this.commandFlag[0] & 1;
  },
  set() {},
};
