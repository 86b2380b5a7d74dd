id: console
version: 1.0.0
name: Web console
description: The operator's pages, which the gateway serves at /console/.
assets: [dist]
