// Model-labelled. A cache keeps the result of a computation so as not to repeat it. An index, a table of private
// state and a service that is made on first use are none. Files that the driver does not load are left out.

/** By file: each cache's name, and the lines at which it is made or asked. */
export const CACHES = {
  eslint: {
    'lib/config/config-loader.js': {
      configArrays: [292, 356],
      configFilePaths: [298, 327],
      configFilePath: [713],
      configArray: [731],
    },
    'lib/config/config.js': { validators: [53, 341] },
    'lib/eslint/eslint.js': { usedDeprecatedRulesCache: [137, 157] },
    'lib/eslint/legacy-eslint.js': { usedDeprecatedRulesCache: [389, 409] },
    'lib/cli-engine/load-rules.js': { rulesDirCache: [15, 31] },
    'lib/linter/esquery.js': { selectorCache: [114, 289] },
    'lib/linter/source-code-traverser.js': { instances: [242, 253] },
    'lib/rules/utils/lazy-loading-rule-map.js': { cache: [35, 40] },
    'lib/languages/js/source-code/source-code.js': {
      ...{ scopes: [438, 868], isGlobalReference: [441, 941] },
      ...{ configNodes: [1033], disableDirectives: [1076], steps: [1289] },
    },
  },
  stylelint: {
    'lib/reportUnknownRuleNames.mjs': { cache: [56, 65] },
    'lib/lintPostcssResult.mjs': { lexerCache: [167, 176] },
    'lib/createStylelint.mjs': { specifiedConfigCache: [27], postcssResultCache: [28] },
  },
  tailwindcss: {
    'lib/lib/expandTailwindAtRules.js': { extractorCache: [78, 84, 94], stylesheetCache: [195] },
    'lib/lib/setupTrackingContext.js': { configPathCache: [32, 47], candidateFilesCache: [35, 37] },
    'lib/lib/setupContextUtils.js': {
      ...{ candidateRuleCache: [1205], classCache: [1206], applyClassCache: [1207], postCssNodeCache: [1210] },
      ...{ contextMap: [1224, 1232], configContextMap: [1225, 1234] },
    },
    'lib/lib/resolveDefaultsAtRules.js': { cache: [80, 82] },
    'lib/lib/expandApplyAtRules.js': { lazyCache: [198, 201, 205] },
  },
  eleventy: {
    'src/Util/ExistsCache.js': { exists: [6, 30], dirs: [7] },
    'src/LayoutCache.js': { cache: [10, 90] },
    'src/Template.js': { dataCache: [432], renderedPromise: [483], transformsPromise: [941], stats: [1048] },
    'src/defaultConfig.js': { slug: [85], slugify: [86] },
    'src/Plugins/IdAttributePlugin.js': { slugify: [33] },
    'src/Util/Require.js': { requestPromiseCache: [18, 125] },
    'src/FileSystemSearch.js': { outputs: [13, 53], promises: [14, 57] },
    'src/TemplateWriter.js': { templatePathCache: [47, 145] },
    'src/EleventyExtensionMap.js': { spiderJsDepsCache: [8, 117] },
    'src/TemplateLayout.js': { layoutMap: [123], dataCache: [153], compiledLayoutFunction: [167] },
    'src/TemplateCollection.js': { filteredByGlobsCache: [11, 42] },
    'src/Data/TemplateData.js': { configApiGlobalData: [354], globalData: [373] },
    'src/Engines/TemplateEngineManager.js': { engineCache: [13, 182], importCache: [14, 97] },
    'src/Engines/TemplateEngine.js': { extensions: [79], extensionEntries: [86] },
    'src/TemplateContent.js': { frontMatterDataCache: [408], inputCache: [747], compileCache: [748, 478] },
  },
  hexo: {
    'dist/extend/injector.js': { cache: [11] },
    'dist/models/post.js': { tagsGetterCache: [17] },
    'dist/hexo/locals.js': { cache: [5] },
    'dist/hexo/index.js': { routeCache: [34, 53] },
    'dist/plugins/tag/index.js': { moized: [39, 41], postFindOne: [44] },
    'dist/plugins/helper/fragment_cache.js': { cache: [4] },
    'dist/plugins/helper/list_tags.js': { listTags: [93] },
    'dist/plugins/helper/mail_to.js': { mailTo: [32] },
    'dist/plugins/helper/css.js': { css: [29] },
    'dist/plugins/helper/js.js': { js: [29] },
    'dist/plugins/helper/feed_tag.js': { feedTag: [43] },
    'dist/plugins/helper/date.js': { toMomentLocale: [86] },
    'dist/plugins/helper/search_form.js': { searchForm: [12] },
    'dist/plugins/helper/open_graph.js': { localeToTerritory: [24] },
    'dist/plugins/helper/tagcloud.js': { tagcloud: [79] },
  },
  mercurius: {
    'index.js': { lru: [199, 616], lruErrors: [200, 621], loaders: [515] },
    'lib/persistedQueryDefaults.js': { cache: [20] },
    'lib/queryDepth.js': { fragmentDepths: [17, 61] },
    'lib/adaptive-jit.js': { jit: [12, 17] },
  },
};

/** The warnings that a maintainer would act on, as `file:line kind`. Any other counts against the audit. */
export const ACTIONABLE = {
  // Each build makes a new extractor, and so a new cache of lines.
  tailwindcss: ['lib/lib/expandTailwindAtRules.js:78 recreated'],
  // Both call `moize` each time that they are called.
  hexo: ['dist/plugins/helper/list_tags.js:93 recreated', 'dist/plugins/helper/feed_tag.js:43 recreated'],
};
