//! The method of [`Planner`] that takes a job script to resize.

use super::OldScript;
use crate::{error::Error, plan::Planner};

/// # Resizing a job script
impl Planner {
    /// Gives a request a batch `script` of yours, for Slurm or PBS. [`Job::script`](crate::Job::script) then
    /// returns it resized for the new job, with every other byte kept, except that CRLF becomes LF.
    ///
    /// The script also sets the partition and the threads, unless they are set already. After
    /// [`gpu`](Self::gpu), its GPUs per node set the ranks per node.
    ///
    /// ```
    /// let old = "#!/bin/bash\n#SBATCH -n 128 -A wake\nmpirun -np 128 ./solver\n";
    /// let planner = fftfit::Planner::new().real(true).arrays(20).cores(128).like(old)?;
    /// let request = planner.request(&[2048; 3], 240 << 30)?;
    /// assert!(request.job().expect("the grid fits").script().ends_with("mpirun -np 1024 ./solver\n"));
    /// # Ok::<(), fftfit::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::InvalidOption`] for a script that fftfit does not fully understand. It names the line, the
    /// word and the remedy. [`request`](Self::request) gives that error too, for what depends on the new job.
    pub fn like(mut self, script: &str) -> Result<Self, Error> {
        let script = script.replace("\r\n", "\n");
        if !script.contains('\n') && script.contains('\r') {
            let reason = "cannot read a script whose lines end in CR alone, and neither can a shell; save it with \
                          LF line endings";
            return Err(Error::option("--like", reason));
        }
        let old = OldScript::read(&script)?;
        self.description.threads = self.description.threads.or(old.threads());
        let gpus = old.gpus_per_node().filter(|_| self.description.gpu);
        let cluster = self.description.cluster_mut();
        cluster.partition = cluster.partition.take().or(old.partition().map(String::from));
        cluster.options.ranks_per_node = cluster.options.ranks_per_node.or(gpus);
        cluster.like = Some(script);
        Ok(self.on_a_cluster())
    }
}
