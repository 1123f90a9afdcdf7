#include "study/slurm/closed_account.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { ACCOUNT_BYTES = 256 };

typedef ARRAY(const char *) AccountLines;

static bool has_no_jobs(Patience patience) {
    SlurmQueue queue;
    bool has_none = scheduler_list("", &queue, patience, &(Error){0});
    for (size_t i = 0; i < queue.tasks.count; i++)
        has_none &= task_has_ended(&queue.tasks.items[i]);
    queue_free(&queue);
    return has_none;
}

/* NULL for the user's default. As in sbatch, the last option counts, and the start of an option's name will do. */
static const char *named_account(const SlurmSettings *settings) {
    const char *account = settings->account ? settings->account : getenv("SBATCH_ACCOUNT");
    for (size_t i = 0; i < settings->option_count; i++)
        if (strncmp(settings->options[i], "--acco", strlen("--acco")) == 0 && strchr(settings->options[i], '='))
            account = strchr(settings->options[i], '=') + 1;
    return account;
}

/* The user's associations and the accounts' own, without those of single partitions. Cuts the text up. */
static AccountLines own_records(char *text) {
    char *user = format_text("(%u) Partition= ", (unsigned)getuid());
    AccountLines records = {0};
    for (char *record = text, *next; record; record = next) {
        next = strstr(record, "\nClusterName=");
        if (next)
            *next++ = '\0';
        if (strstr(record, user) || strstr(record, " UserName= Partition= "))
            *ARRAY_ADD(records) = record;
    }
    free(user);
    return records;
}

static bool read_account(const char *record, char account[ACCOUNT_BYTES]) {
    return sscanf(record, "%*s Account=%255s", account) == 1;
}

/* The controller keeps the associations in memory, so this needs no sacctmgr. A site may hide them. */
static bool has_limit_of_zero(const SlurmSettings *settings, const char *limit, Patience patience) {
    char *text =
        tool_run((const char *const[]){"scontrol", "show", "assoc_mgr", "flags=assoc", NULL}, patience, &(Error){0});
    AccountLines records = own_records(text);
    const char *account = named_account(settings);
    char usual[ACCOUNT_BYTES], own[ACCOUNT_BYTES];
    for (size_t i = 0; !account && i < records.count; i++)
        if (strstr(records.items[i], "DefAssoc=Yes") && read_account(records.items[i], usual))
            account = usual;
    bool is_zero = false;
    for (size_t i = 0; account && i < records.count; i++)
        is_zero |= read_account(records.items[i], own) && !strcasecmp(own, account) && strstr(records.items[i], limit);
    free(records.items);
    free(text);
    return is_zero;
}

/* A limit that counts only the user's jobs, and is reached with none, is zero too. */
bool account_seems_closed(const SlurmSettings *settings, const Error *refusal, Patience patience) {
    const char *limit = strstr(refusal->message, "AssocMax")   ? "MaxSubmitJobs=0("
                        : strstr(refusal->message, "AssocGrp") ? "GrpSubmitJobs=0("
                                                               : NULL;
    return (scheduler_trouble(refusal) == TROUBLE_OWN_LIMIT && has_no_jobs(patience)) ||
           (limit && has_limit_of_zero(settings, limit, patience));
}
