# shellcheck shell=bash
# Runs apt with its sources, lists and downloads in the current folder, so the system's are left alone.

# shellcheck disable=SC1091
. /etc/os-release
codename=${UBUNTU_CODENAME:-${VERSION_CODENAME:-unknown}}

private_apt() {
    "$1" -q -o "Dir::State::Lists=$PWD/lists" -o "Dir::Cache=$PWD" -o "Dir::Etc::SourceList=$PWD/sources.list" \
        -o Dir::Etc::SourceParts=- -o "APT::Sandbox::User=$(id -un)" -o Acquire::Languages=none "${@:2}"
}

# The system's own mirrors of its release, or with "-security" those of its security updates.
mirrors() {
    # shellcheck disable=SC2016
    apt-get indextargets --no-release-info --format '$(REPO_URI) $(RELEASE) $(COMPONENT)' |
        awk -v own="^($codename|.*stable|testing|sid)${1:-}$" '$2 ~ own && $3 == "main" { print $1 }'
}

# Among the mirrors may be others' repositories, which have no such suite, so errors are let pass.
add_suite() {
    mkdir -p lists/partial
    case $2 in
    # Security updates have an archive of their own. A minimal system omits it, but it lies beside the main one.
    *-security) mirrors -security && mirrors | sed 's|/$|-security/|' ;;
    *) mirrors ;;
    esac | awk -v type="$1" -v suite="$2" '!seen[$1]++ { print type, $1, suite, "main" }' >>sources.list
    private_apt apt-get update || true
}
