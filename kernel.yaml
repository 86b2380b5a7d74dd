# This repository is also a project: `npm start` runs the example plugins.
plugins: [plugins/examples]
