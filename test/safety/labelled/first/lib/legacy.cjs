var hits = 0;
exports.pad = function (text, width) { return text.padStart(width); };
exports.track = function () { return ++hits; };
