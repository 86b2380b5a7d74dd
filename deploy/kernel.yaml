# The settings of each kernel in compose.yaml.
plugins: [/opt/busbar/plugins/examples]
storage: { replicas: 3 }
