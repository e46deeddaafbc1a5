# Rules that only bring files to where a job or a person looks for them.

if study.uses_storage:

    rule upload_files:
        """Copy a file of the user's from this machine to the storage, where the nodes can fetch it."""
        input:
            study.to_upload,
        output:
            study.path("uploads/{file,.+}"),
        log:
            study.path("logs/upload/{file,.+}.log"),
        localrule: True
        shell:
            "cp -- {input:q} {output:q} &> {log:q}"

else:

    rule result_folders:
        """Every run in a folder. The folder is no output, since other jobs write into it, but a log can be asked for too."""
        input:
            study.files_in,
        log:
            study.path(r"{folder,(?!.*\.json$)(relaxations|rounded|solved|lifted|verified)(/.+)?}"),


# In a large study a job makes a batch of instances or results, as one file. The outputs of a rule with wildcards cannot
# vary in number, so each batch has a rule of its own that gives its items the files that they would have had alone.
for batch_number, (batch_file, unpacked_files) in enumerate(study.batches, 1):

    rule:
        name:
            f"unpack_batch_{batch_number}"
        input:
            batch_file,
        output:
            unpacked_files,
        log:
            study.path(f"logs/unpack/{batch_number}.log"),
        localrule: True
        params:
            degnet=study.command,
        shell:
            "exec {params.degnet} unpack {input:q} &> {log:q}"
