# The release: see docs/install.md for the command.
version: 2
project_name: pulpemu

builds:
  - main: ./cmd/pulpemu
    env: [CGO_ENABLED=0]
    # `pulpemu version` prints the tag or commit that -buildvcs stamps.
    flags: [-trimpath, -buildvcs=true]
    ldflags: [-s -w]
    mod_timestamp: "{{ .CommitTimestamp }}"
    goos: [linux, darwin, windows]
    goarch: [amd64, arm64]

archives:
  - formats: [tar.gz]
    format_overrides:
      - goos: windows
        formats: [zip]
    wrap_in_directory: true
    files:
      - LICENSE
      - README.md
      - docs
      - src: cmd/pulpemu/completions/*
        dst: completions
        strip_parent: true

nfpms:
  - formats: [deb]
    file_name_template: "{{ .ConventionalFileName }}"
    section: devel
    maintainer: The pulpemu project
    homepage: https://github.com/pulpemu/pulpemu
    license: Apache-2.0
    description: |-
      Emulator of the RI5CY core and the PULPissimo SoC
      Runs, debugs and measures RV32 firmware with the cycles and performance
      counters of the chip or of GVSoC.
    contents:
      - src: LICENSE
        dst: /usr/share/doc/pulpemu/copyright
      - src: README.md
        dst: /usr/share/doc/pulpemu/README.md
      - src: docs
        dst: /usr/share/doc/pulpemu/docs
        type: tree
      - src: cmd/pulpemu/completions/pulpemu.bash
        dst: /usr/share/bash-completion/completions/pulpemu
      - src: cmd/pulpemu/completions/pulpemu.zsh
        dst: /usr/share/zsh/vendor-completions/_pulpemu
      - src: cmd/pulpemu/completions/pulpemu.fish
        dst: /usr/share/fish/vendor_completions.d/pulpemu.fish

snapshot:
  version_template: "{{ .Version }}+{{ .ShortCommit }}"

changelog:
  disable: true

# The files are left in dist/; nothing is uploaded.
release:
  disable: true
