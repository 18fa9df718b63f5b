# The Debian package. .ci/release sets the variables.
name: pulpemu
version: ${VERSION}
arch: ${GOARCH}
section: devel
maintainer: The pulpemu project
homepage: https://github.com/pulpemu/pulpemu
license: Apache-2.0
description: |-
  Emulator of the RI5CY core and the PULPissimo SoC
  Runs, debugs and measures RV32 firmware with the cycles and performance
  counters of the chip or of GVSoC.
contents:
  - {src: "${FILES}/pulpemu", dst: /usr/bin/pulpemu, expand: true}
  - {src: "${FILES}/LICENSE", dst: /usr/share/doc/pulpemu/copyright, expand: true}
  - {src: "${FILES}/README.md", dst: /usr/share/doc/pulpemu/README.md, expand: true}
  - {src: "${FILES}/docs", dst: /usr/share/doc/pulpemu/docs, type: tree, expand: true}
  - {src: "${FILES}/completions/pulpemu.bash", dst: /usr/share/bash-completion/completions/pulpemu, expand: true}
  - {src: "${FILES}/completions/pulpemu.zsh", dst: /usr/share/zsh/vendor-completions/_pulpemu, expand: true}
  - {src: "${FILES}/completions/pulpemu.fish", dst: /usr/share/fish/vendor_completions.d/pulpemu.fish, expand: true}
