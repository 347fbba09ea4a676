project:
  type: website
  resources: [assets/vega.js]

metadata-files: [../_quarto.yml, nbdev.yml, sidebar.yml]
